/* SPDX-License-Identifier: MIT */
/*
 * The driver's state for one card.
 *
 * Each file calls only those after it: module.c loads the driver, device.c is the cards' files,
 * card.c keeps the list of cards, engine.c decides what crosses which cable when, and packet.c
 * moves one packet.
 */
#ifndef PMS_STATE_H
#define PMS_STATE_H

#include <linux/kref.h>
#include <linux/mutex.h>
#include <linux/wait.h>
#include <linux/workqueue.h>

#include "binding.h"

#define PMS_PACKET_WORDS (PMS_PACKET_BYTES / 2)
#define PMS_CHECKSUM_WORDS 2

/* As it crosses the cable. The checksum follows the last word in use. */
struct pms_packet {
	u16 count;
	u16 words[PMS_PACKET_WORDS + PMS_CHECKSUM_WORDS];
};

struct pms_cable {
	struct pms_packet *read_buffer;
	size_t bytes_read;
	int error;
	unsigned long deadline; /* While the cable is in `watched`. */
	struct pms_counters counters;
};

struct pms_transfer {
	bool active;
	bool sending;
	bool blocks;
	bool connected;
	bool intact; /* It has come whole, with the right checksum. */
	unsigned int cable;
	unsigned int position, length; /* In words, with the count and the checksum. */
	unsigned long patience;	       /* When to stop waiting for the other end. */
	unsigned int vain_waits;       /* For a word, since the other end last answered in time. */
};

struct pms_card {
	struct kref references;
	const struct pms_bus *bus;
	void *context;
	unsigned int number;
	struct delayed_work work;
	wait_queue_head_t news;

	/*
	 * Held during a read or a write, before `lock`. Guards the contents of a full read buffer,
	 * `bytes_read` and an empty write buffer, so that a page fault never holds up the engine.
	 */
	struct mutex user_lock;

	/* Guards the registers and everything below. */
	struct mutex lock;
	bool gone;
	struct pid *owner;
	unsigned int open_files;
	bool running;
	struct pms_setup setup;
	u32 timeout_ms; /* The owner's, or 0. */
	struct pms_cable cables[PMS_CABLES];
	struct pms_packet *write_buffer;
	unsigned int attempts;
	struct pms_transfer transfer;
	u16 lsi;
	unsigned int next_receive;
	bool contrary;

	/* Sets of cables. */
	unsigned long outgoing; /* The write buffer's destination; empty if the buffer is. */
	unsigned long full;	/* Read buffers that hold a packet. */
	unsigned long failed;
	unsigned long owed;   /* Senders that go before this node's next packet. */
	unsigned long served; /* Senders that have had their turn while this node waits to send. */
	unsigned long had_carrier;
	unsigned long watched; /* Cables that fail unless something crosses them in time. */
};

static inline u16 pms_read(struct pms_card *card, enum pms_register reg)
{
	return card->bus->read(card->context, reg);
}

static inline void pms_write(struct pms_card *card, enum pms_register reg, u16 value)
{
	card->bus->write(card->context, reg, value);
}

#endif
