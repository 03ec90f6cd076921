/* SPDX-License-Identifier: MIT */
/* Decides what crosses which cable when. */
#ifndef PMS_ENGINE_H
#define PMS_ENGINE_H

#include "state.h"

/* The work queue on which the engines of all cards run. */
int pms_engines_init(void);
void pms_engines_exit(void);

void pms_engine_work(struct work_struct *work);
/* These need the card's `lock`. */
void pms_engine_start(struct pms_card *card, const struct pms_setup *setup);
void pms_engine_stop(struct pms_card *card);
void pms_engine_reset_cable(struct pms_card *card, unsigned int cable);

#endif
