// SPDX-License-Identifier: MIT
/* Moves one packet through the card: a word count, the words and a checksum. */
#include <linux/crc32.h>

#include "packet.h"

static bool block_mode = true;
module_param(block_mode, bool, 0644);
MODULE_PARM_DESC(block_mode, "Move blocks through the FIFO (default), or else poll for each word");

/* Polling gives way to sleeping after this many looks, and to other work after this many words. */
#define MOST_POLLS 1000
#define MOST_POLLED_WORDS 1024U
/* An end that has let a wait run out is not running, so only one wait in many is then long. */
#define FEW_POLLS 8
#define WAITS_PER_LONG_ONE 128

/* Starting from the job's number makes another job's packet fail like a damaged one. */
static u32 checksum(const struct pms_packet *packet, u32 job)
{
	return ~crc32_le(~job, (const u8 *)packet, (1 + packet->count) * sizeof(u16));
}

void pms_packet_seal(struct pms_packet *packet, u32 job)
{
	u32 sum = checksum(packet, job);

	packet->words[packet->count] = lower_16_bits(sum);
	packet->words[packet->count + 1] = upper_16_bits(sum);
}

static bool is_intact(const struct pms_packet *packet, u32 job)
{
	const u16 *sum = &packet->words[packet->count];

	return checksum(packet, job) == (sum[0] | (u32)sum[1] << 16);
}

static unsigned int length_of(const struct pms_packet *packet)
{
	return 1 + packet->count + PMS_CHECKSUM_WORDS;
}

void pms_transfer_begin(struct pms_card *card, unsigned int cable, bool sending)
{
	bool blocks = READ_ONCE(block_mode);
	enum pms_command send = blocks ? PMS_SEND_BLOCKS : PMS_SEND_WORDS;

	card->transfer = (struct pms_transfer){
		.active = true,
		.sending = sending,
		.blocks = blocks,
		.cable = cable,
		.length = sending ? length_of(card->write_buffer) : 1,
	};
	pms_write(card, PMS_CABLE_SELECT, cable);
	pms_write(card, PMS_CONTROL, sending ? send : PMS_RECEIVE);
}

static unsigned int move_block(struct pms_card *card, u16 *words, unsigned int wanted)
{
	unsigned int count = min_t(unsigned int, wanted, pms_read(card, PMS_LEVEL));

	if (count && card->transfer.sending)
		card->bus->write_block(card->context, words, count);
	else if (count)
		card->bus->read_block(card->context, words, count);
	return count;
}

static bool poll_for(struct pms_card *card, u16 ready)
{
	struct pms_transfer *transfer = &card->transfer;
	unsigned int most = transfer->vain_waits % WAITS_PER_LONG_ONE ? FEW_POLLS : MOST_POLLS;
	unsigned int polls;

	for (polls = 0; polls < most; polls++) {
		u16 status = pms_read(card, PMS_STATUS);

		if (status & ready) {
			if (polls)
				transfer->vain_waits = 0;
			return true;
		}
		if ((status & (PMS_CONNECTED | PMS_ENDED)) != PMS_CONNECTED)
			return false;
	}
	transfer->vain_waits++;
	return false;
}

static unsigned int move_words(struct pms_card *card, u16 *words, unsigned int wanted)
{
	bool sending = card->transfer.sending;
	unsigned int count;

	for (count = 0; count < min(wanted, MOST_POLLED_WORDS); count++) {
		if (!poll_for(card, sending ? PMS_OUT_EMPTY : PMS_IN_FULL))
			break;
		if (sending)
			pms_write(card, PMS_DATA, words[count]);
		else
			words[count] = pms_read(card, PMS_DATA);
	}
	return count;
}

static bool move(struct pms_card *card, struct pms_packet *packet)
{
	struct pms_transfer *transfer = &card->transfer;
	u16 *next = (u16 *)packet + transfer->position;
	unsigned int left = transfer->length - transfer->position;
	unsigned int count = (transfer->blocks ? move_block : move_words)(card, next, left);

	transfer->position += count;
	return count;
}

/* The card takes the first words before the other end has answered. */
static enum pms_outcome send(struct pms_card *card)
{
	struct pms_transfer *transfer = &card->transfer;

	if (transfer->position == transfer->length || !move(card, card->write_buffer))
		return PMS_IDLE;
	if (transfer->position == transfer->length)
		pms_write(card, PMS_CONTROL, PMS_END);
	return PMS_MOVED;
}

/* The verdict counts only if the connection still stands, which the next step reads back. */
static enum pms_outcome give_verdict(struct pms_card *card, bool good)
{
	pms_write(card, PMS_CONTROL, good ? PMS_ACCEPT : PMS_REJECT);
	return PMS_MOVED;
}

static enum pms_outcome receive(struct pms_card *card, u16 status)
{
	struct pms_transfer *transfer = &card->transfer;
	struct pms_packet *packet = card->cables[transfer->cable].read_buffer;

	if (!transfer->connected)
		return PMS_IDLE;
	if (!move(card, packet))
		return status & PMS_ENDED ? give_verdict(card, false) : PMS_IDLE;
	if (transfer->position == 1) {
		/* The count has come down a cable, and may be anything. */
		if (!packet->count || packet->count > PMS_PACKET_WORDS)
			return give_verdict(card, false);
		transfer->length = length_of(packet);
	}
	if (transfer->position < transfer->length)
		return PMS_MOVED;
	transfer->intact = is_intact(packet, card->setup.job);
	return give_verdict(card, transfer->intact);
}

enum pms_outcome pms_transfer_step(struct pms_card *card)
{
	struct pms_transfer *transfer = &card->transfer;
	u16 status = pms_read(card, PMS_STATUS);

	/* Not even a faulty card gets an unchecked packet to a program. */
	if (status & PMS_ACCEPTED)
		return transfer->sending || transfer->intact ? PMS_DELIVERED : PMS_DAMAGED;
	if (status & PMS_REJECTED)
		return PMS_DAMAGED;
	if (!(status & (PMS_WAITING | PMS_CONNECTED)))
		return PMS_BROKEN;
	transfer->connected = status & PMS_CONNECTED;
	return transfer->sending ? send(card) : receive(card, status);
}
