/* SPDX-License-Identifier: MIT */
/*
 * The card's logic in software, behind the same registers, with memory for cables. The simulated
 * card keeps that memory in one kernel; the PCI card shares it between machines.
 */
#ifndef PMS_WIRES_H
#define PMS_WIRES_H

#include "binding.h"

#define PMS_FIFO_WORDS 4096U

/* What a card shows its neighbours. All zero is a card that is offline. Readers trust none of it.
 */
struct pms_port {
	u32 online;
	u32 bell; /* For the binding: how to interrupt this card. */
	u32 armed;
	u32 lsi;
	u32 call;  /* The packet that this card is sending. Both ends change it, atomically. */
	u32 given; /* Words put into the FIFO during the call. */
	u32 reserved[10];
	u16 fifo[PMS_FIFO_WORDS];
};

/* The far end of a cable: a node times PMS_CABLES, plus its socket. */
#define PMS_UNPLUGGED U32_MAX

struct pms_torus {
	unsigned int extents[3];
	unsigned int nodes;
};

struct pms_wires {
	struct pms_port *ports; /* By node. */
	unsigned int node;
	u32 far_ends[PMS_CABLES]; /* May change at any time. */
	void (*ring)(struct pms_wires *wires, unsigned int node);

	/* Guarded by the driver, which makes one access at a time. */
	unsigned int cable;
	enum pms_command role; /* The command that began the transfer. */
	u16 progress; /* Of a receiver: PMS_WAITING, PMS_CONNECTED, a verdict or nothing. */
	u32 partner;  /* The far end when the transfer began. */
};

/* Reads "2x4x4". */
int pms_torus_parse(struct pms_torus *torus, const char *text);
/* Plugs the cables in. An axis of length 1 has none. */
void pms_wires_lay(struct pms_wires *wires, const struct pms_torus *torus);

/* A struct pms_bus, whose context is a struct pms_wires. */
u16 pms_wires_read(void *context, enum pms_register reg);
void pms_wires_write(void *context, enum pms_register reg, u16 value);
void pms_wires_read_block(void *context, u16 *words, unsigned int count);
void pms_wires_write_block(void *context, const u16 *words, unsigned int count);

#endif
