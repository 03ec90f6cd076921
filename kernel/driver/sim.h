/* SPDX-License-Identifier: MIT */
/* Simulated cards: sim.c builds the torus, and sim_faults.c spoils it on request. */
#ifndef PMS_SIM_H
#define PMS_SIM_H

#include "wires.h"

struct sim_card;

/* The switches apply to what arrives at this socket. */
struct sim_socket {
	struct sim_card *card;
	u32 far_end; /* Where its cable leads, even while that is unplugged. */
	u32 attempts;
	u32 false_count;
	bool stuck;
	u32 last_packet;
};

struct sim_card {
	struct pms_wires wires; /* First, so that a pointer to the card is the bus's context. */
	struct pms_card *card;
	struct sim_socket sockets[PMS_CABLES];
	/* Of the packet that is arriving. */
	unsigned int position, victim;
};

extern const struct pms_bus sim_bus;

void sim_faults_add(struct sim_card *cards, unsigned int count);
void sim_faults_remove(void);

#endif
