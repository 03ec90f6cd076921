/* SPDX-License-Identifier: MIT */
/* The list of cards. */
#ifndef PMS_CARD_H
#define PMS_CARD_H

#include <linux/fs.h>

#include "state.h"

/* Registers the devices' class and numbers. `files` is what opening one gives. */
int pms_cards_init(const struct file_operations *files);
void pms_cards_exit(void);

struct pms_card *pms_card_get(unsigned int number);
struct pms_cable_state pms_cable_state(struct pms_card *card, unsigned int cable);

#endif
