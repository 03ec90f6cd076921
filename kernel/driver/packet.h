/* SPDX-License-Identifier: MIT */
/* Moves one packet. */
#ifndef PMS_PACKET_H
#define PMS_PACKET_H

#include "state.h"

enum pms_outcome {
	PMS_IDLE,
	PMS_MOVED,
	/* These end the transfer. */
	PMS_DELIVERED,
	PMS_DAMAGED,
	PMS_BROKEN,
};

void pms_packet_seal(struct pms_packet *packet, u32 job);
/* These need the card's `lock`. */
void pms_transfer_begin(struct pms_card *card, unsigned int cable, bool sending);
enum pms_outcome pms_transfer_step(struct pms_card *card);

#endif
