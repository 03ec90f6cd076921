// SPDX-License-Identifier: MIT
/*
 * Decides what crosses which cable, and when a cable has failed.
 *
 * A card serves one cable at a time, and both ends must select it. A node whose packet is matched
 * selects that cable if it has the right of way there, or has nothing to receive; otherwise it
 * selects a cable to receive on. Nodes could wait for each other only in a cycle in which all send
 * or all receive. The right of way runs from even to odd and then upwards, so there is none.
 *
 * Taking turns must not bend that rule, so it works by holding lines down: the send line until the
 * neighbours that were waiting have been heard, and a receive line until the waiting packet has
 * left.
 */
#include <linux/random.h>
#include <linux/sched.h>

#include "engine.h"
#include "packet.h"

static unsigned int timeout_ms = 10000;
module_param(timeout_ms, uint, 0644);
MODULE_PARM_DESC(timeout_ms, "How long a cable may be unplugged or silent before it has failed");

#define TICK_MS 20
#define DETOUR_MS 200

struct matches {
	unsigned long send, receive;
};

static struct workqueue_struct *engines;

int pms_engines_init(void)
{
	engines = alloc_workqueue("pms", WQ_UNBOUND, 0);
	return engines ? 0 : -ENOMEM;
}

void pms_engines_exit(void)
{
	destroy_workqueue(engines);
}

void pms_interrupt(struct pms_card *card)
{
	mod_delayed_work(engines, &card->work, 0);
}
EXPORT_SYMBOL_GPL(pms_interrupt);

/* Runs the engine after `delay` at the latest. */
static void remind(struct pms_card *card, unsigned long delay)
{
	queue_delayed_work(engines, &card->work, delay);
}

static unsigned long timeout(const struct pms_card *card)
{
	u32 longest = READ_ONCE(timeout_ms);

	return msecs_to_jiffies(card->timeout_ms ? min(card->timeout_ms, longest) : longest);
}

static void empty_write_buffer(struct pms_card *card)
{
	card->outgoing = 0;
	card->attempts = 0;
	wake_up(&card->news);
}

static void hang_up(struct pms_card *card, unsigned int cable)
{
	if (card->transfer.active && card->transfer.cable == cable) {
		pms_write(card, PMS_CONTROL, PMS_HANG_UP);
		card->transfer.active = false;
	}
}

static void drop_packet(struct pms_card *card, unsigned int cable)
{
	if (card->outgoing & BIT(cable)) {
		card->cables[cable].counters.dropped++;
		empty_write_buffer(card);
	}
}

static void abandon(struct pms_card *card, unsigned int cable)
{
	hang_up(card, cable);
	drop_packet(card, cable);
}

/* The kernel logs this function's name when it holds messages back. */
static void pms_fail_cable(struct pms_card *card, unsigned int cable, int error)
{
	pr_warn_ratelimited("pms%u: card %u, direction %u failed: %pe\n",
			    card->number * PMS_CABLES + cable, card->number, cable,
			    ERR_PTR(-error));
	card->failed |= BIT(cable);
	card->cables[cable].error = error;
	card->cables[cable].counters.failures++;
	abandon(card, cable);
	wake_up(&card->news);
}

static void note_sent(struct pms_card *card, unsigned int cable)
{
	card->cables[cable].counters.packets_sent++;
	card->cables[cable].counters.bytes_sent += card->write_buffer->count * sizeof(u16);
	empty_write_buffer(card);
}

static void note_received(struct pms_card *card, unsigned int cable)
{
	struct pms_cable *from = &card->cables[cable];

	from->counters.packets_received++;
	from->counters.bytes_received += from->read_buffer->count * sizeof(u16);
	from->bytes_read = 0;
	card->full |= BIT(cable);
	wake_up(&card->news);
}

static void loop_back(struct pms_card *card)
{
	unsigned int cable;

	if (!(card->outgoing & card->setup.looped))
		return;
	cable = __ffs(card->outgoing);
	if (card->full & BIT(cable ^ 1))
		return;
	memcpy(card->cables[cable ^ 1].read_buffer, card->write_buffer,
	       (1 + card->write_buffer->count) * sizeof(u16));
	note_received(card, cable ^ 1);
	note_sent(card, cable);
}

static struct matches set_lines(struct pms_card *card)
{
	unsigned long usable = PMS_ALL_CABLES & ~(card->failed | card->setup.looped);
	struct matches matches = {};

	for (;;) {
		unsigned long send = card->owed ? 0 : usable & card->outgoing;
		unsigned long receive = usable & ~(card->full | card->served);
		u16 rsi = 0;

		if (card->lsi != PMS_LINES(send, receive)) {
			card->lsi = PMS_LINES(send, receive);
			pms_write(card, PMS_LSI, card->lsi);
		}
		if (pms_read(card, PMS_STATUS) & PMS_MATCH_ANY)
			rsi = pms_read(card, PMS_RSI);
		matches.send = send & PMS_RECEIVE_LINES(rsi);
		matches.receive = receive & PMS_SEND_LINES(rsi);

		/* A line is held down only for a match that still stands. */
		if (card->served && !matches.send)
			card->served = 0;
		else if (card->owed & ~matches.receive)
			card->owed &= matches.receive;
		else
			return matches;
	}
}

static void watch_cables(struct pms_card *card, struct matches matches)
{
	unsigned long carrier = pms_read(card, PMS_CARRIER) & PMS_ALL_CABLES;
	unsigned long missing = (card->had_carrier | card->outgoing) & ~carrier;
	unsigned long due = missing | matches.send | matches.receive;
	unsigned int cable;

	if (card->attempts)
		due |= card->outgoing;
	due &= ~(card->failed | card->setup.looped);
	for_each_set_bit(cable, &due, PMS_CABLES) {
		if (!(card->watched & BIT(cable)))
			card->cables[cable].deadline = jiffies + timeout(card);
		else if (time_after(jiffies, card->cables[cable].deadline))
			pms_fail_cable(card, cable, missing & BIT(cable) ? ENOLINK : ETIMEDOUT);
	}
	card->had_carrier |= carrier;
	card->watched = due;
}

/* False if nothing is matched. */
static bool choose(struct pms_card *card, struct matches matches, unsigned int *cable,
		   bool *sending)
{
	bool goes_first = !!(matches.send & card->setup.right_of_way) != card->contrary;

	*sending = matches.send && (goes_first || !matches.receive);
	if (*sending) {
		*cable = __ffs(matches.send);
		return true;
	}
	if (!matches.receive)
		return false;
	*cable = find_next_bit_wrap(&matches.receive, PMS_CABLES, card->next_receive);
	return true;
}

static bool select_cable(struct pms_card *card, struct matches matches)
{
	struct pms_transfer *transfer = &card->transfer;
	unsigned int cable = 0;
	bool sending, any;

	/* With wrong cabling, or no setup, the right of way may form a cycle. Chance breaks it. */
	if (transfer->active && time_after(jiffies, transfer->patience)) {
		card->contrary = get_random_u8() & 1;
		card->next_receive = get_random_u8() % PMS_CABLES;
		transfer->patience = jiffies + msecs_to_jiffies(DETOUR_MS);
	}
	any = choose(card, matches, &cable, &sending);
	if (!transfer->active) {
		if (any)
			pms_transfer_begin(card, cable, sending);
		transfer->patience = jiffies + msecs_to_jiffies(DETOUR_MS);
		return any;
	}
	if (any && cable == transfer->cable && sending == transfer->sending)
		return false;
	pms_write(card, PMS_CONTROL, PMS_WITHDRAW);
	return true;
}

static void note_bad_attempt(struct pms_card *card, enum pms_outcome outcome)
{
	struct pms_transfer *transfer = &card->transfer;
	struct pms_counters *counters = &card->cables[transfer->cable].counters;

	if (outcome == PMS_BROKEN)
		counters->breaks++;
	else if (transfer->sending)
		counters->repeats++;
	else
		counters->rejects++;
	if (transfer->sending && ++card->attempts == PMS_ATTEMPTS)
		pms_fail_cable(card, transfer->cable, outcome == PMS_BROKEN ? ETIMEDOUT : EBADMSG);
}

/* A bad attempt counts as a turn, or the repeats on one cable would outlast the others' time. */
static void end_turn(struct pms_card *card)
{
	unsigned int cable = card->transfer.cable;

	card->contrary = false;
	if (card->transfer.sending) {
		card->owed = PMS_ALL_CABLES;
	} else {
		card->next_receive = (cable + 1) % PMS_CABLES;
		card->owed &= ~BIT(cable);
		card->served |= BIT(cable);
	}
}

static void end_transfer(struct pms_card *card, enum pms_outcome outcome)
{
	struct pms_transfer *transfer = &card->transfer;
	unsigned int cable = transfer->cable;

	transfer->active = false;
	if (outcome == PMS_BROKEN && !transfer->connected)
		return;
	end_turn(card);
	if (outcome != PMS_DELIVERED) {
		note_bad_attempt(card, outcome);
		return;
	}
	card->watched &= ~BIT(cable);
	if (transfer->sending)
		note_sent(card, cable);
	else
		note_received(card, cable);
}

static bool continue_transfer(struct pms_card *card)
{
	struct pms_transfer *transfer = &card->transfer;
	bool was_connected = transfer->connected;
	enum pms_outcome outcome = pms_transfer_step(card);

	if (outcome != PMS_IDLE && outcome != PMS_MOVED) {
		end_transfer(card, outcome);
		return true;
	}
	if (!transfer->connected)
		return outcome == PMS_MOVED;
	if (outcome == PMS_MOVED)
		card->watched &= ~BIT(transfer->cable);
	if (outcome == PMS_MOVED || !was_connected) {
		/* A stalled transfer must let go long before the other cables run out of time. */
		transfer->patience = jiffies + timeout(card) / 8 + 1;
	} else if (time_after(jiffies, transfer->patience)) {
		pms_write(card, PMS_CONTROL, PMS_HANG_UP);
		return true;
	}
	return outcome == PMS_MOVED;
}

/* True if there may be more to do at once. */
static bool step(struct pms_card *card)
{
	struct pms_transfer *transfer = &card->transfer;
	bool moved = transfer->active && continue_transfer(card);
	unsigned long failed = card->failed;
	struct matches matches;

	loop_back(card);
	matches = set_lines(card);
	watch_cables(card, matches);
	if (card->failed != failed)
		return true;
	if (transfer->active && transfer->connected)
		return moved;
	return select_cable(card, matches) || moved;
}

void pms_engine_work(struct work_struct *work)
{
	struct pms_card *card = container_of(to_delayed_work(work), struct pms_card, work);

	mutex_lock(&card->lock);
	while (card->running) {
		if (!step(card)) {
			/* What changes from now on interrupts. One more look covers the gap. */
			pms_write(card, PMS_CONTROL, PMS_ARM);
			if (!step(card))
				break;
		}
		mutex_unlock(&card->lock);
		cond_resched();
		mutex_lock(&card->lock);
	}
	if (card->running && (card->watched || card->transfer.active))
		remind(card, msecs_to_jiffies(TICK_MS));
	mutex_unlock(&card->lock);
}

void pms_engine_start(struct pms_card *card, const struct pms_setup *setup)
{
	card->setup = *setup;
	card->running = true;
	pms_interrupt(card);
}

/* A packet on its way in is left alone: its sender may already have heard that it was accepted. */
void pms_engine_reset_cable(struct pms_card *card, unsigned int cable)
{
	if (card->transfer.sending)
		hang_up(card, cable);
	drop_packet(card, cable);
	card->cables[cable].error = 0;
	card->failed &= ~BIT(cable);
	card->had_carrier &= ~BIT(cable);
	card->watched &= ~BIT(cable);
	pms_interrupt(card);
}

/* Leaves nothing behind for the next owner. */
void pms_engine_stop(struct pms_card *card)
{
	unsigned int cable;

	card->timeout_ms = 0;
	if (!card->running)
		return;
	pms_for_each_cable(cable) {
		abandon(card, cable);
		card->cables[cable].error = 0;
	}
	pms_write(card, PMS_LSI, 0);
	card->lsi = 0;
	card->full = card->failed = card->owed = card->served = 0;
	card->had_carrier = card->watched = 0;
	card->contrary = false;
	card->running = false;
}
