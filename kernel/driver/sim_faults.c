// SPDX-License-Identifier: MIT
/* The fault switches in debugfs, and the bus that applies them to the simulated cards. */
#include <linux/debugfs.h>
#include <linux/hash.h>

#include "sim.h"

#define NO_VICTIM UINT_MAX
#define OVERHEAD_WORDS 3

static struct sim_card *all_cards;
static struct dentry *folder;
static u32 corrupt_one_in;
static atomic_t injected, delivered;
/* Guards every socket's far_end, and changes to the wires' far_ends. */
static DEFINE_MUTEX(cabling_lock);

static struct sim_socket *selected(struct sim_card *sim)
{
	return &sim->sockets[sim->wires.cable % PMS_CABLES];
}

/* The count comes first, and tells how many words there are to choose from. */
static void spoil_count(struct sim_card *sim, u16 *count)
{
	struct sim_socket *socket = selected(sim);
	u32 period = READ_ONCE(corrupt_one_in);
	u32 false_count = xchg(&socket->false_count, 0);

	sim->victim = NO_VICTIM;
	socket->attempts++;
	if (false_count) {
		*count = false_count;
		atomic_inc(&injected);
	} else if (period && socket->attempts % period == 0) {
		sim->victim =
			hash_32(socket->attempts + sim->wires.node, 24) % (*count + OVERHEAD_WORDS);
	}
}

static void sim_read_block(void *context, u16 *words, unsigned int count)
{
	struct sim_card *sim = context;

	pms_wires_read_block(&sim->wires, words, count);
	if (!sim->position)
		spoil_count(sim, words);
	if (sim->victim >= sim->position && sim->victim < sim->position + count) {
		words[sim->victim - sim->position] ^= BIT(selected(sim)->attempts % 16);
		atomic_inc(&injected);
	}
	sim->position += count;
}

static u16 sim_read(void *context, enum pms_register reg)
{
	struct sim_card *sim = context;
	bool stuck =
		sim->wires.role == PMS_RECEIVE && sim->position && READ_ONCE(selected(sim)->stuck);
	u16 value = 0;

	if (reg == PMS_DATA)
		sim_read_block(sim, &value, 1);
	else if (!stuck || reg != PMS_LEVEL)
		value = pms_wires_read(&sim->wires, reg);
	return stuck && reg == PMS_STATUS ? value & ~(PMS_IN_FULL | PMS_ENDED) : value;
}

static void sim_write(void *context, enum pms_register reg, u16 value)
{
	struct sim_card *sim = context;

	if (reg == PMS_CONTROL && value == PMS_RECEIVE)
		sim->position = 0;
	if (reg == PMS_CONTROL && value == PMS_ACCEPT)
		WRITE_ONCE(selected(sim)->last_packet, atomic_inc_return(&delivered));
	pms_wires_write(&sim->wires, reg, value);
}

const struct pms_bus sim_bus = {
	.owner = THIS_MODULE,
	.read = sim_read,
	.write = sim_write,
	.read_block = sim_read_block,
	.write_block = pms_wires_write_block,
};

static struct sim_socket *socket_at(u32 end)
{
	return &all_cards[end / PMS_CABLES].sockets[end % PMS_CABLES];
}

static u32 *live_far_end(struct sim_socket *socket)
{
	return &socket->card->wires.far_ends[socket - socket->card->sockets];
}

static void plug(struct sim_socket *near, bool plugged)
{
	struct sim_socket *far = socket_at(near->far_end);

	WRITE_ONCE(*live_far_end(near), plugged ? near->far_end : PMS_UNPLUGGED);
	WRITE_ONCE(*live_far_end(far), plugged ? far->far_end : PMS_UNPLUGGED);
	pms_interrupt(near->card->card);
	pms_interrupt(far->card->card);
}

static int get_unplugged(void *socket, u64 *value)
{
	*value = READ_ONCE(*live_far_end(socket)) == PMS_UNPLUGGED;
	return 0;
}

static int set_unplugged(void *socket, u64 value)
{
	mutex_lock(&cabling_lock);
	plug(socket, !value);
	mutex_unlock(&cabling_lock);
	return 0;
}
DEFINE_DEBUGFS_ATTRIBUTE(unplugged_fops, get_unplugged, set_unplugged, "%llu\n");

/* Exchanges the plugs in two sockets of one card. */
static int swap_with(void *data, u64 cable)
{
	struct sim_socket *one = data, *other;

	if (cable >= PMS_CABLES || one->card->sockets[cable].far_end == PMS_UNPLUGGED)
		return -EINVAL;
	other = &one->card->sockets[cable];
	mutex_lock(&cabling_lock);
	swap(socket_at(one->far_end)->far_end, socket_at(other->far_end)->far_end);
	swap(one->far_end, other->far_end);
	plug(one, true);
	plug(other, true);
	mutex_unlock(&cabling_lock);
	return 0;
}
DEFINE_DEBUGFS_ATTRIBUTE(swap_with_fops, NULL, swap_with, "%llu\n");

static void add_switches(u32 end)
{
	struct sim_socket *socket = socket_at(end);
	struct dentry *switches;
	char name[16];

	if (socket->far_end == PMS_UNPLUGGED)
		return;
	snprintf(name, sizeof(name), "pms%u", end);
	switches = debugfs_create_dir(name, folder);
	debugfs_create_file_unsafe("unplugged", 0600, switches, socket, &unplugged_fops);
	debugfs_create_file_unsafe("swap_with", 0200, switches, socket, &swap_with_fops);
	debugfs_create_bool("stuck", 0600, switches, &socket->stuck);
	debugfs_create_u32("false_count", 0600, switches, &socket->false_count);
	debugfs_create_u32("last_packet", 0400, switches, &socket->last_packet);
}

void sim_faults_add(struct sim_card *cards, unsigned int count)
{
	u32 end;

	all_cards = cards;
	for (end = 0; end < count * PMS_CABLES; end++) {
		socket_at(end)->card = &cards[end / PMS_CABLES];
		socket_at(end)->far_end = *live_far_end(socket_at(end));
	}
	folder = debugfs_create_dir("pms_sim", NULL);
	debugfs_create_u32("corrupt_one_in", 0600, folder, &corrupt_one_in);
	debugfs_create_atomic_t("injected", 0400, folder, &injected);
	for (end = 0; end < count * PMS_CABLES; end++)
		add_switches(end);
}

void sim_faults_remove(void)
{
	debugfs_remove(folder);
}
