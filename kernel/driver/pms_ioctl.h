/* SPDX-License-Identifier: MIT */
/* What programs and the driver agree on. docs/driver.md describes the devices. */
#ifndef PMS_IOCTL_H
#define PMS_IOCTL_H

#include <linux/ioctl.h>
#include <linux/types.h>

#define PMS_CABLES 6
#define PMS_PACKET_BYTES 65536
/* How often a packet is sent before its cable counts as failed. */
#define PMS_ATTEMPTS 16

/* The masks have a bit for each direction. */
struct pms_setup {
	__u32 job;	    /* A packet is accepted only from a node with the same number. */
	__u16 right_of_way; /* Where this node goes first. */
	__u16 looped;	    /* Axes of length 1, on which a packet comes back without a cable. */
};

/* Since the card was found. */
struct pms_counters {
	__u64 packets_sent;
	__u64 bytes_sent;
	__u64 packets_received;
	__u64 bytes_received;
	__u64 repeats; /* Packets that the neighbour rejected. */
	__u64 rejects; /* Packets that this node rejected. */
	__u64 breaks;  /* Transfers that stopped half-way. */
	__u64 dropped; /* Packets that were written and never left. */
	__u64 failures;
};

struct pms_cable_state {
	struct pms_counters counters;
	__u32 error; /* 0, or the errno with which the cable has failed. */
	__u32 carrier;
};

/* Starts the card. It must come before the first read, write or poll, which start it otherwise. */
#define PMS_IOC_START _IOW(0xb9, 0x50, struct pms_setup)
#define PMS_IOC_CABLE _IOR(0xb9, 0x51, struct pms_cable_state)
/* Drops the packet that waits for this cable, if any, and lets the cable work again if it has
 * failed. */
#define PMS_IOC_RESET _IO(0xb9, 0x52)
/* Until the last close, cables fail after this many milliseconds if that is less than timeout_ms.
 */
#define PMS_IOC_TIMEOUT _IOW(0xb9, 0x53, __u32)

#endif
