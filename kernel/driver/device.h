/* SPDX-License-Identifier: MIT */
/* The cards' files. */
#ifndef PMS_DEVICE_H
#define PMS_DEVICE_H

#include <linux/fs.h>

#include "state.h"

extern const struct file_operations pms_file_operations;

#endif
