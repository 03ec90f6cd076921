// SPDX-License-Identifier: MIT
/* The files /dev/pms*. No read or write ever waits; poll() does. */
#include <linux/poll.h>
#include <linux/sched/signal.h>
#include <linux/uaccess.h>

#include "card.h"
#include "device.h"
#include "engine.h"
#include "packet.h"

#define LINGER_MS 1000
#define FORWARD_CABLES 0x15

static unsigned int cable_of(struct file *file)
{
	return iminor(file_inode(file)) % PMS_CABLES;
}

static int take_ownership(struct pms_card *card)
{
	if (card->gone)
		return -ENODEV;
	if (card->open_files && card->owner != task_tgid(current))
		return -EBUSY;
	if (!try_module_get(card->bus->owner))
		return -ENODEV;
	if (!card->open_files++)
		card->owner = get_pid(task_tgid(current));
	return 0;
}

static int pms_open(struct inode *inode, struct file *file)
{
	struct pms_card *card = pms_card_get(iminor(inode) / PMS_CABLES);
	int error;

	if (!card)
		return -ENODEV;
	mutex_lock(&card->lock);
	error = take_ownership(card);
	mutex_unlock(&card->lock);
	if (error) {
		pms_card_put(card);
		return error;
	}
	file->private_data = card;
	return stream_open(inode, file);
}

static int pms_release(struct inode *inode, struct file *file)
{
	struct pms_card *card = file->private_data;

	/* A shell's redirection closes straight after writing. A process that dies waits for
	 * nothing. */
	if (READ_ONCE(card->open_files) == 1 && !(current->flags & PF_EXITING))
		wait_event_killable_timeout(card->news, !READ_ONCE(card->outgoing),
					    msecs_to_jiffies(LINGER_MS));
	mutex_lock(&card->lock);
	if (!--card->open_files) {
		pms_engine_stop(card);
		put_pid(card->owner);
	}
	mutex_unlock(&card->lock);
	module_put(card->bus->owner);
	pms_card_put(card);
	return 0;
}

struct view {
	int error;
	bool readable, writable;
};

static struct view look(struct pms_card *card, unsigned int cable)
{
	static const struct pms_setup plain = { .right_of_way = FORWARD_CABLES };
	struct view view;

	mutex_lock(&card->lock);
	if (!card->running && !card->gone)
		pms_engine_start(card, &plain);
	view.error = card->gone ? -ENODEV : -card->cables[cable].error;
	view.readable = card->full & BIT(cable);
	view.writable = !card->outgoing;
	mutex_unlock(&card->lock);
	return view;
}

static ssize_t take_bytes(struct pms_card *card, unsigned int cable, char __user *to, size_t room)
{
	struct pms_cable *from = &card->cables[cable];
	struct view view = look(card, cable);
	size_t left, bytes;

	if (!view.readable)
		return view.error;
	left = from->read_buffer->count * sizeof(u16) - from->bytes_read;
	bytes = min(room, left);
	if (copy_to_user(to, (u8 *)from->read_buffer->words + from->bytes_read, bytes))
		return -EFAULT;
	from->bytes_read += bytes;
	if (bytes == left) {
		mutex_lock(&card->lock);
		card->full &= ~BIT(cable);
		mutex_unlock(&card->lock);
		pms_interrupt(card);
	}
	return bytes;
}

static ssize_t give_bytes(struct pms_card *card, unsigned int cable, const char __user *from,
			  size_t bytes)
{
	struct view view = look(card, cable);
	int error;

	if (view.error)
		return view.error;
	if (!view.writable)
		return -EAGAIN;
	if (copy_from_user(card->write_buffer->words, from, bytes))
		return -EFAULT;
	card->write_buffer->count = bytes / sizeof(u16);
	pms_packet_seal(card->write_buffer, card->setup.job);

	mutex_lock(&card->lock);
	error = card->gone ? -ENODEV : -card->cables[cable].error;
	if (!error)
		card->outgoing = BIT(cable);
	mutex_unlock(&card->lock);
	pms_interrupt(card);
	return error ? error : (ssize_t)bytes;
}

static ssize_t pms_file_read(struct file *file, char __user *to, size_t room, loff_t *unused)
{
	struct pms_card *card = file->private_data;
	ssize_t result = mutex_lock_killable(&card->user_lock);

	if (result)
		return result;
	result = take_bytes(card, cable_of(file), to, room);
	mutex_unlock(&card->user_lock);
	return result;
}

static ssize_t pms_file_write(struct file *file, const char __user *from, size_t bytes,
			      loff_t *unused)
{
	struct pms_card *card = file->private_data;
	ssize_t result;

	if (bytes > PMS_PACKET_BYTES)
		return -EMSGSIZE;
	if (!bytes || bytes % sizeof(u16))
		return -EINVAL;
	result = mutex_lock_killable(&card->user_lock);
	if (result)
		return result;
	result = give_bytes(card, cable_of(file), from, bytes);
	mutex_unlock(&card->user_lock);
	return result;
}

/* A failed cable is EPOLLPRI, which unlike EPOLLERR a program can leave out while it uses others.
 */
static __poll_t pms_poll(struct file *file, poll_table *table)
{
	struct pms_card *card = file->private_data;
	__poll_t events = 0;
	struct view view;

	poll_wait(file, &card->news, table);
	view = look(card, cable_of(file));
	if (view.readable)
		events |= EPOLLIN | EPOLLRDNORM;
	if (view.writable)
		events |= EPOLLOUT | EPOLLWRNORM;
	if (view.error)
		events |= EPOLLPRI;
	if (view.error == -ENODEV)
		events |= EPOLLERR;
	return events;
}

static int start(struct pms_card *card, const struct pms_setup __user *given)
{
	struct pms_setup setup;
	int error = 0;

	if (copy_from_user(&setup, given, sizeof(setup)))
		return -EFAULT;
	if ((setup.right_of_way | setup.looped) & ~PMS_ALL_CABLES ||
	    (setup.looped ^ setup.looped >> 1) & FORWARD_CABLES)
		return -EINVAL;
	mutex_lock(&card->lock);
	if (card->gone)
		error = -ENODEV;
	else if (card->running)
		error = -EBUSY;
	else
		pms_engine_start(card, &setup);
	mutex_unlock(&card->lock);
	return error;
}

static int reset_cable(struct pms_card *card, unsigned int cable)
{
	int error = 0;

	mutex_lock(&card->lock);
	if (card->gone)
		error = -ENODEV;
	else if (card->running)
		pms_engine_reset_cable(card, cable);
	mutex_unlock(&card->lock);
	return error;
}

static int set_timeout(struct pms_card *card, const u32 __user *given)
{
	u32 milliseconds;

	if (get_user(milliseconds, given))
		return -EFAULT;
	if (!milliseconds)
		return -EINVAL;
	mutex_lock(&card->lock);
	card->timeout_ms = milliseconds;
	mutex_unlock(&card->lock);
	return 0;
}

static long pms_ioctl(struct file *file, unsigned int command, unsigned long argument)
{
	struct pms_card *card = file->private_data;
	void __user *pointer = (void __user *)argument;
	struct pms_cable_state state;

	switch (command) {
	case PMS_IOC_START:
		return start(card, pointer);
	case PMS_IOC_CABLE:
		state = pms_cable_state(card, cable_of(file));
		return copy_to_user(pointer, &state, sizeof(state)) ? -EFAULT : 0;
	case PMS_IOC_RESET:
		return reset_cable(card, cable_of(file));
	case PMS_IOC_TIMEOUT:
		return set_timeout(card, pointer);
	default:
		return -ENOTTY;
	}
}

const struct file_operations pms_file_operations = {
	.owner = THIS_MODULE,
	.open = pms_open,
	.release = pms_release,
	.read = pms_file_read,
	.write = pms_file_write,
	.poll = pms_poll,
	.unlocked_ioctl = pms_ioctl,
	.compat_ioctl = compat_ptr_ioctl,
};
