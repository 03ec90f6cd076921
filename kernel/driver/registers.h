/* SPDX-License-Identifier: MIT */
/*
 * The card's registers, all 16 bits wide. The paper names the parts but gives no addresses or bits,
 * so this map is ours. docs/card.md says what a card must do with it.
 */
#ifndef PMS_REGISTERS_H
#define PMS_REGISTERS_H

#include <linux/bits.h>

#include "pms_ioctl.h"

enum pms_register {
	PMS_ID = 0x00,
	PMS_CONTROL = 0x02,
	PMS_CABLE_SELECT = 0x04,
	PMS_STATUS = 0x06,
	PMS_LSI = 0x08,
	PMS_RSI = 0x0a,
	PMS_CARRIER = 0x0c,
	PMS_DATA = 0x0e,
	PMS_LEVEL = 0x10,
	PMS_FIFO = 0x12,
	PMS_REGISTER_SPAN = 0x20,
};

#define PMS_ID_VALUE 0x504d

/* Written to PMS_CONTROL. */
enum pms_command {
	PMS_OFFLINE,
	PMS_ONLINE,
	PMS_ARM,
	PMS_SEND_WORDS,
	PMS_SEND_BLOCKS,
	PMS_RECEIVE,
	PMS_END,
	PMS_ACCEPT,
	PMS_REJECT,
	PMS_WITHDRAW,
	PMS_HANG_UP,
};

/* Read from PMS_STATUS. At most one of the last four is set. */
#define PMS_MATCH_ANY BIT(0)
#define PMS_OUT_EMPTY BIT(1)
#define PMS_IN_FULL BIT(2)
#define PMS_ENDED BIT(3)
#define PMS_WAITING BIT(4)
#define PMS_CONNECTED BIT(5)
#define PMS_ACCEPTED BIT(6)
#define PMS_REJECTED BIT(7)

/* The twelve lines of PMS_LSI and PMS_RSI: a send line for each cable, then a receive line. */
#define PMS_ALL_CABLES GENMASK(PMS_CABLES - 1, 0)
#define PMS_LINES(send, receive) ((send) | (receive) << PMS_CABLES)
#define PMS_SEND_LINES(lines) (PMS_ALL_CABLES & (lines))
#define PMS_RECEIVE_LINES(lines) (PMS_ALL_CABLES & (lines) >> PMS_CABLES)

#define pms_for_each_cable(cable) for ((cable) = 0; (cable) < PMS_CABLES; (cable)++)

#endif
