// SPDX-License-Identifier: MIT
/* Loads and unloads the driver. */
#include <linux/module.h>

#include "card.h"
#include "device.h"
#include "engine.h"

static int __init pms_init(void)
{
	int error = pms_engines_init();

	if (error)
		return error;
	error = pms_cards_init(&pms_file_operations);
	if (error)
		pms_engines_exit();
	return error;
}

static void __exit pms_exit(void)
{
	pms_cards_exit();
	pms_engines_exit();
}

module_init(pms_init);
module_exit(pms_exit);
MODULE_DESCRIPTION("Communication card of the Poor Man's Supercomputer");
MODULE_LICENSE("Dual MIT/GPL");
