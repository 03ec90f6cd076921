/* SPDX-License-Identifier: MIT */
/* What a binding gives the driver: a way to a card's registers, and its interrupt. */
#ifndef PMS_BINDING_H
#define PMS_BINDING_H

#include <linux/device.h>
#include <linux/module.h>

#include "registers.h"

#define PMS_MAX_CARDS 4096

/* Called in process context, and never twice at once for one card. */
struct pms_bus {
	struct module *owner;
	u16 (*read)(void *context, enum pms_register reg);
	void (*write)(void *context, enum pms_register reg, u16 value);
	/* Repeated accesses to PMS_FIFO, no more than PMS_LEVEL allows. */
	void (*read_block)(void *context, u16 *words, unsigned int count);
	void (*write_block)(void *context, const u16 *words, unsigned int count);
};

struct pms_card;

/*
 * A binding creates a card, connects its interrupt and adds it; later it removes the card,
 * disconnects the interrupt and puts it. Creating fails with -ENODEV if no card answers.
 */
struct pms_card *pms_card_create(const struct pms_bus *bus, void *context);
/* Its devices are /dev/pms<6 * number + direction>. Fails with -EBUSY if the number is taken. */
int pms_card_add(struct pms_card *card, unsigned int number, struct device *parent);
/* The bus is not used after this. Files that are still open fail with ENODEV. */
void pms_card_remove(struct pms_card *card);
void pms_card_put(struct pms_card *card);

/* Safe in any context. It only schedules work, so no transfer runs with interrupts off. */
void pms_interrupt(struct pms_card *card);

#endif
