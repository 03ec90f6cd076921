// SPDX-License-Identifier: MIT
#include "wires.h"

/*
 * A call is its phase, the sender's socket and the words taken from the FIFO, in one word, so that
 * both ends always agree on how it ended.
 */
enum phase {
	NO_CALL,
	CALLING,
	ANSWERED,
	ACCEPTED,
	REJECTED
};
#define CALL(phase, socket) ((u32)(phase) << 28 | (socket) << 24)
#define PHASE(call) ((call) >> 28)
#define WORDS(value) (0xffffffU & (value))
#define WITHOUT_WORDS(value) (~0xffffffU & (value))
#define GIVEN_ALL BIT(31)

/* A kernel on one processor drops the lock prefix, but the other machine still runs beside it. */
#ifdef CONFIG_X86
#define shared_cmpxchg sync_cmpxchg
#else
#define shared_cmpxchg cmpxchg
#endif

int pms_torus_parse(struct pms_torus *torus, const char *text)
{
	unsigned int *extents = torus->extents;
	int axis, length = 0;

	if (sscanf(text, "%ux%ux%u%n", extents, extents + 1, extents + 2, &length) != 3 ||
	    text[length])
		goto invalid;
	torus->nodes = 1;
	for (axis = 0; axis < 3; axis++) {
		if (!extents[axis] || extents[axis] > PMS_MAX_CARDS / torus->nodes)
			goto invalid;
		torus->nodes *= extents[axis];
	}
	return 0;
invalid:
	pr_err("pms: mesh=%s is not like 2x4x4, with at most %u nodes\n", text, PMS_MAX_CARDS);
	return -EINVAL;
}
EXPORT_SYMBOL_GPL(pms_torus_parse);

void pms_wires_lay(struct pms_wires *wires, const struct pms_torus *torus)
{
	unsigned int cable, stride = torus->nodes;

	pms_for_each_cable(cable) {
		unsigned int length = torus->extents[cable / 2], here, there, node;

		if (cable % 2 == 0)
			stride /= length;
		here = wires->node / stride % length;
		there = (here + (cable % 2 ? length - 1 : 1)) % length;
		node = wires->node + there * stride - here * stride;
		wires->far_ends[cable] =
			length > 1 ? node * PMS_CABLES + (cable ^ 1) : PMS_UNPLUGGED;
	}
}
EXPORT_SYMBOL_GPL(pms_wires_lay);

static struct pms_port *own_port(struct pms_wires *wires)
{
	return &wires->ports[wires->node];
}

static struct pms_port *port_at(struct pms_wires *wires, u32 end)
{
	return &wires->ports[end / PMS_CABLES];
}

/* PMS_UNPLUGGED unless a card is online there. */
static u32 far_end(struct pms_wires *wires, unsigned int cable)
{
	u32 end = cable < PMS_CABLES ? READ_ONCE(wires->far_ends[cable]) : PMS_UNPLUGGED;

	return end != PMS_UNPLUGGED && READ_ONCE(port_at(wires, end)->online) ? end : PMS_UNPLUGGED;
}

static void interrupt_at(struct pms_wires *wires, u32 end)
{
	if (end == PMS_UNPLUGGED)
		return;
	/* Pairs with the barrier after arming: either that card sees our change, or we see it
	 * armed. */
	virt_mb();
	if (!READ_ONCE(port_at(wires, end)->armed))
		return;
	WRITE_ONCE(port_at(wires, end)->armed, 0);
	wires->ring(wires, end / PMS_CABLES);
}

static u16 remote_lines(struct pms_wires *wires)
{
	unsigned int cable;
	u16 lines = 0;

	pms_for_each_cable(cable) {
		u32 end = far_end(wires, cable);

		if (end != PMS_UNPLUGGED)
			lines |= (READ_ONCE(port_at(wires, end)->lsi) >> end % PMS_CABLES &
				  PMS_LINES(1, 1))
				 << cable;
	}
	return lines;
}

static unsigned long matching_cables(u16 lsi, u16 rsi)
{
	return (PMS_SEND_LINES(lsi) & PMS_RECEIVE_LINES(rsi)) |
	       (PMS_RECEIVE_LINES(lsi) & PMS_SEND_LINES(rsi));
}

static void set_local_lines(struct pms_wires *wires, u16 lines)
{
	u16 changed = READ_ONCE(own_port(wires)->lsi) ^ lines;
	unsigned long affected;
	unsigned int cable;

	WRITE_ONCE(own_port(wires)->lsi, lines);
	/* Pairs with itself on the neighbour: of two lines that go up together, one sees the other.
	 */
	virt_mb();
	affected = matching_cables(changed, remote_lines(wires));
	for_each_set_bit(cable, &affected, PMS_CABLES)
		interrupt_at(wires, far_end(wires, cable));
}

static u16 carrier(struct pms_wires *wires)
{
	unsigned int cable;
	u16 cables = 0;

	pms_for_each_cable(cable)
		cables |= (far_end(wires, cable) != PMS_UNPLUGGED) << cable;
	return cables;
}

static bool is_sender(struct pms_wires *wires)
{
	return wires->role == PMS_SEND_WORDS || wires->role == PMS_SEND_BLOCKS;
}

/* Moves the call that this card makes or answers on to phase `to`, if it is in phase `from`. */
static bool advance(struct pms_wires *wires, enum phase from, enum phase to)
{
	bool sender = is_sender(wires);
	unsigned int socket = sender ? wires->cable : wires->partner % PMS_CABLES;
	u32 *call = &(sender ? own_port(wires) : port_at(wires, wires->partner))->call;
	u32 seen;

	do {
		seen = READ_ONCE(*call);
		if (WITHOUT_WORDS(seen) != CALL(from, socket))
			return false;
	} while (shared_cmpxchg(call, seen, CALL(to, socket) | WORDS(seen)) != seen);
	interrupt_at(wires, wires->partner);
	return true;
}

/* A connected receiver leaves the call in phase `to`, and shows `verdict` if that took effect. */
static void conclude(struct pms_wires *wires, enum phase to, u16 verdict)
{
	if (wires->progress == PMS_CONNECTED)
		wires->progress = advance(wires, ANSWERED, to) ? verdict : 0;
}

static void withdraw(struct pms_wires *wires)
{
	if (is_sender(wires))
		advance(wires, CALLING, NO_CALL);
	else if (wires->progress == PMS_WAITING)
		wires->progress = 0;
}

static void hang_up(struct pms_wires *wires)
{
	withdraw(wires);
	if (is_sender(wires))
		advance(wires, ANSWERED, NO_CALL);
	else
		conclude(wires, NO_CALL, 0);
}

static void begin(struct pms_wires *wires, enum pms_command role)
{
	hang_up(wires);
	wires->role = role;
	wires->partner = far_end(wires, wires->cable);
	wires->progress = 0;
	if (!is_sender(wires)) {
		if (wires->partner != PMS_UNPLUGGED)
			wires->progress = PMS_WAITING;
		return;
	}
	WRITE_ONCE(own_port(wires)->given, 0);
	/* Pairs with the exchange that answers: the receiver never sees the last call's words. */
	virt_store_release(&own_port(wires)->call, CALL(CALLING, wires->cable));
	interrupt_at(wires, wires->partner);
}

/* Room for a sender, and words that wait for a receiver. */
static unsigned int level(struct pms_wires *wires)
{
	struct pms_port *port;
	u32 depth, held;

	if (!is_sender(wires) && wires->progress != PMS_CONNECTED)
		return 0;
	port = is_sender(wires) ? own_port(wires) : port_at(wires, wires->partner);
	/* These pair with the release in write_block and the exchange in read_block. */
	held = WORDS(virt_load_acquire(&port->given)) - WORDS(virt_load_acquire(&port->call));
	depth = wires->role == PMS_SEND_WORDS ? 1 : PMS_FIFO_WORDS;
	if (held > depth)
		return 0;
	return is_sender(wires) ? depth - held : held;
}

static u16 sender_status(struct pms_wires *wires)
{
	u16 room = level(wires) ? PMS_OUT_EMPTY : 0;

	switch (PHASE(READ_ONCE(own_port(wires)->call))) {
	case CALLING:
		return PMS_WAITING | room;
	case ANSWERED:
		return PMS_CONNECTED | room;
	case ACCEPTED:
		return PMS_ACCEPTED;
	case REJECTED:
		return PMS_REJECTED;
	default:
		return 0;
	}
}

static u16 receiver_status(struct pms_wires *wires)
{
	struct pms_port *sender;
	u16 ended;

	if (wires->progress == PMS_WAITING && advance(wires, CALLING, ANSWERED))
		wires->progress = PMS_CONNECTED;
	if (wires->progress != PMS_CONNECTED)
		return wires->progress;
	sender = port_at(wires, wires->partner);
	/* Pairs with the release in PMS_END: after it, the level counts every word. */
	ended = virt_load_acquire(&sender->given) & GIVEN_ALL ? PMS_ENDED : 0;
	if (WITHOUT_WORDS(READ_ONCE(sender->call)) != CALL(ANSWERED, wires->partner % PMS_CABLES))
		return wires->progress = 0;
	return PMS_CONNECTED | ended | (level(wires) ? PMS_IN_FULL : 0);
}

static u16 status(struct pms_wires *wires)
{
	bool matched = matching_cables(READ_ONCE(own_port(wires)->lsi), remote_lines(wires));

	if (far_end(wires, wires->cable) != wires->partner)
		hang_up(wires);
	return (matched ? PMS_MATCH_ANY : 0) |
	       (is_sender(wires) ? sender_status(wires) : receiver_status(wires));
}

void pms_wires_read_block(void *context, u16 *words, unsigned int count)
{
	struct pms_wires *wires = context;
	struct pms_port *sender;
	unsigned int start, first;
	u32 call;

	if (wires->progress != PMS_CONNECTED || count > PMS_FIFO_WORDS)
		return;
	sender = port_at(wires, wires->partner);
	call = CALL(ANSWERED, wires->partner % PMS_CABLES) | WORDS(READ_ONCE(sender->call));
	start = WORDS(call) % PMS_FIFO_WORDS;
	first = min(count, PMS_FIFO_WORDS - start);
	memcpy(words, sender->fifo + start, first * sizeof(u16));
	memcpy(words + first, sender->fifo, (count - first) * sizeof(u16));
	if (shared_cmpxchg(&sender->call, call, call + count) != call)
		wires->progress = 0;
	interrupt_at(wires, wires->partner);
}
EXPORT_SYMBOL_GPL(pms_wires_read_block);

void pms_wires_write_block(void *context, const u16 *words, unsigned int count)
{
	struct pms_wires *wires = context;
	struct pms_port *port = own_port(wires);
	u32 given = READ_ONCE(port->given);
	unsigned int start = given % PMS_FIFO_WORDS;
	unsigned int first = min(count, PMS_FIFO_WORDS - start);

	if (count > PMS_FIFO_WORDS)
		return;
	memcpy(port->fifo + start, words, first * sizeof(u16));
	memcpy(port->fifo, words + first, (count - first) * sizeof(u16));
	/* Pairs with level(). */
	virt_store_release(&port->given, given + count);
	interrupt_at(wires, wires->partner);
}
EXPORT_SYMBOL_GPL(pms_wires_write_block);

static void set_online(struct pms_wires *wires, bool online)
{
	unsigned int cable;

	hang_up(wires);
	WRITE_ONCE(own_port(wires)->armed, 0);
	WRITE_ONCE(own_port(wires)->lsi, 0);
	/* A neighbour that sees the card online also sees its bell. Pairs with interrupt_at(). */
	virt_store_release(&own_port(wires)->online, online);
	pms_for_each_cable(cable)
		interrupt_at(wires, far_end(wires, cable));
}

static void obey(struct pms_wires *wires, enum pms_command command)
{
	struct pms_port *port = own_port(wires);

	switch (command) {
	case PMS_OFFLINE:
	case PMS_ONLINE:
		set_online(wires, command == PMS_ONLINE);
		break;
	case PMS_ARM:
		virt_store_mb(port->armed, 1);
		break;
	case PMS_SEND_WORDS:
	case PMS_SEND_BLOCKS:
	case PMS_RECEIVE:
		begin(wires, command);
		break;
	case PMS_END:
		/* Pairs with receiver_status(). */
		virt_store_release(&port->given, READ_ONCE(port->given) | (u32)GIVEN_ALL);
		interrupt_at(wires, wires->partner);
		break;
	case PMS_ACCEPT:
		conclude(wires, ACCEPTED, PMS_ACCEPTED);
		break;
	case PMS_REJECT:
		conclude(wires, REJECTED, PMS_REJECTED);
		break;
	case PMS_WITHDRAW:
		withdraw(wires);
		break;
	case PMS_HANG_UP:
		hang_up(wires);
		break;
	}
}

u16 pms_wires_read(void *context, enum pms_register reg)
{
	struct pms_wires *wires = context;
	u16 word = 0;

	switch (reg) {
	case PMS_ID:
		return PMS_ID_VALUE;
	case PMS_STATUS:
		return status(wires);
	case PMS_RSI:
		return remote_lines(wires);
	case PMS_CARRIER:
		return carrier(wires);
	case PMS_LEVEL:
		return level(wires);
	case PMS_DATA:
		pms_wires_read_block(wires, &word, 1);
		return word;
	default:
		return 0;
	}
}
EXPORT_SYMBOL_GPL(pms_wires_read);

void pms_wires_write(void *context, enum pms_register reg, u16 value)
{
	struct pms_wires *wires = context;

	switch (reg) {
	case PMS_CONTROL:
		obey(wires, value);
		break;
	case PMS_CABLE_SELECT:
		hang_up(wires);
		wires->cable = value % 8;
		break;
	case PMS_LSI:
		set_local_lines(wires, value);
		break;
	case PMS_DATA:
		pms_wires_write_block(wires, &value, 1);
		break;
	default:
		break;
	}
}
EXPORT_SYMBOL_GPL(pms_wires_write);

MODULE_DESCRIPTION("The logic of the PMS card, with memory for cables");
MODULE_LICENSE("Dual MIT/GPL");
