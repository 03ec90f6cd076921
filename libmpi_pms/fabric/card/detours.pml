/* Going round dead cables as in router.hpp, on one ring of the torus.
 *
 * cables.pml shows that a node always empties its read buffers, so here it takes a packet in the
 * step in which that crosses. Link states are read in that step too.
 *
 * Ranks send numbered frames to the node two places on. Cables are cut and put back at any moment,
 * also while a packet crosses. One cut may last for ever. Every run must end with all frames
 * consumed, once and in order, so any other end is a deadlock and any cycle a livelock.
 *
 *   -DNODES=n      length of the ring, up to 4
 *   -DSENDERS=n    a bit for each rank that sends
 *   -DFRAMES=n     how many each sends, up to 3
 *   -DWINDOW=n     frames that a rank may have on the way
 *   -DCUTS=n       in all. With two at once, no path may be left for a while.
 *
 * These take a protection out:
 *   -DNO_TIMEOUT   a packet for a dead cable stays in the write buffer
 *   -DNO_REPLAY    the packet that the card has dropped is not sent again
 *   -DNO_FLOODING  a node keeps its link state to itself
 *   -DNO_NUMBERS   frames are consumed as they come
 *   -DNO_PROBES    a port that has failed stays dead
 *   -DHOP_BY_HOP   a node stops reading while a frame waits for the next cable
 */
#define PLUS 0
#define MINUS 1
#define NEXT(node, way) ((node + (way == PLUS -> 1 : NODES - 1)) % NODES)
#define END(node, way) (2 * (node) + (way))
#define CABLE(node, way) (way == PLUS -> node : NEXT(node, MINUS))
#define AHEAD(node) ((node + 2) % NODES)
#define BEHIND(node) ((node + NODES - 2) % NODES)

/* A packet is one frame, or a node's whole map. Zero is an empty buffer. */
#define DATA(to, number) (1 + 4 * (to) + 16 * (number))
#define CREDIT(to, number) (2 + 4 * (to) + 16 * (number))
#define NEWS 3
#define TARGET(frame) ((frame) / 4 % 4)
#define NUMBER(frame) ((frame) / 16)

/* A map has a link state for each node: a version, above a bit for each dead port. */
#define STATE(map, node) (((map) >> 6 * (node)) & 63)
#define DEAD(map, node, way) ((STATE(map, node) >> (way)) & 1)

/* With the windows, this holds all that can ever be on the way, and a copy for each cut. */
#define SLOTS (NODES * WINDOW + CUTS)

chan routed[2 * NODES] = [SLOTS] of { byte };
chan unroutable[NODES] = [SLOTS] of { byte };
int map[NODES];
bit news_is_due[2 * NODES];
byte write_buffer[NODES];
bit write_way[NODES];

byte sent[NODES], credited[NODES], consumed[NODES];
byte arrived[NODES]; /* A bit for each number. */

bit is_cut[NODES];
byte cuts;
byte lasting = NODES; /* The cable that is never put back. */

hidden byte frame, far, here, side, other, hops[2], pending, in_order;

/* The hops to the frame's target each way round, or NODES where a port is dead. */
inline measure(node) {
  for (side : PLUS .. MINUS) {
    here = node;
    hops[side] = 0;
    do
    :: here != TARGET(frame) && !DEAD(map[node], here, side) ->
      here = NEXT(here, side);
      hops[side]++
    :: else -> break
    od;
    hops[side] = (here == TARGET(frame) -> hops[side] : NODES)
  }
}

inline enqueue(queue) {
  assert(len(queue) < SLOTS);
  queue ! frame
}

/* Router::route and Flows::receive. */
inline route(node) {
  if
  :: TARGET(frame) != node ->
    measure(node);
    side = (hops[PLUS] <= hops[MINUS] -> PLUS : MINUS);
    if
    :: hops[side] < NODES -> enqueue(routed[END(node, side)])
    :: else -> enqueue(unroutable[node])
    fi
  :: frame == CREDIT(node, NUMBER(frame)) ->
    credited[node] = (NUMBER(frame) > credited[node] -> NUMBER(frame) : credited[node])
  :: frame == DATA(node, NUMBER(frame)) ->
#ifdef NO_NUMBERS
    in_order = arrived[node] == (1 << NUMBER(frame)) - 1;
    assert(in_order);
#endif
    arrived[node] = arrived[node] | 1 << NUMBER(frame)
  fi
}

inline route_again(node, queue) {
  pending = len(queue);
  do
  :: pending > 0 -> pending--; queue ? frame; route(node)
  :: else -> break
  od;
  skip
}

inline follow_news(node) {
#ifndef NO_FLOODING
  news_is_due[END(node, PLUS)] = !DEAD(map[node], node, PLUS);
  news_is_due[END(node, MINUS)] = !DEAD(map[node], node, MINUS);
#endif
  route_again(node, unroutable[node])
}

inline toggle_port(node, way) {
  map[node] = (map[node] ^ 1 << 6 * node + way) + (4 << 6 * node);
  follow_news(node)
}

inline learn(node, from) {
  pending = 0;
  for (other : 0 .. NODES - 1) {
    if
    :: STATE(map[from], other) > STATE(map[node], other) ->
      map[node] = map[node] + (STATE(map[from], other) - STATE(map[node], other) << 6 * other);
      pending = 1
    :: else
    fi
  }
  if
  :: pending -> follow_news(node)
  :: else
  fi
}

/* The rank sends and consumes as soon as it can. Credit that nobody needs is left out. */
#define HAS_FRAMES(node) (SENDERS >> node & 1 && sent[node] < FRAMES)
#define MAY_SEND(node) (HAS_FRAMES(node) && sent[node] - credited[node] < WINDOW)
inline consume_and_send(node) {
  do
  :: arrived[node] >> consumed[node] & 1 ->
    consumed[node]++;
    if
    :: consumed[node] + WINDOW <= FRAMES -> frame = CREDIT(BEHIND(node), consumed[node]); route(node)
    :: else
    fi
  :: MAY_SEND(node) -> frame = DATA(AHEAD(node), sent[node]); sent[node]++; route(node)
  :: else -> break
  od;
  skip
}

/* The cables take turns, and on each the link states go first. */
#define WAITING(node, way) (news_is_due[END(node, way)] || len(routed[END(node, way)]) > 0)
inline fill_write_buffer(node) {
  if
  :: !write_buffer[node] && (WAITING(node, PLUS) || WAITING(node, MINUS)) ->
    side = (WAITING(node, 1 - write_way[node]) -> 1 - write_way[node] : write_way[node]);
    write_way[node] = side;
    if
    :: news_is_due[END(node, side)] ->
      news_is_due[END(node, side)] = 0;
      write_buffer[node] = NEWS
    :: else -> routed[END(node, side)] ? write_buffer[node]
    fi
  :: else
  fi
}

#define FAR(node) NEXT(node, write_way[node])
#ifdef HOP_BY_HOP
#define IS_TAKEN(node) (len(routed[END(FAR(node), write_way[node])]) == 0)
#else
#define IS_TAKEN(node) true
#endif
#define CAN_CROSS(node) \
  (write_buffer[node] && !is_cut[CABLE(node, write_way[node])] && IS_TAKEN(node))

inline cross(node) {
  far = FAR(node);
  frame = write_buffer[node];
  if
  :: frame == NEWS -> learn(far, node)
  :: else -> route(far)
  fi;
  consume_and_send(far);
  fill_write_buffer(far)
}

/* Router::port_failed. Each end finds the cut in its own time, and may miss a short one. */
#define CAN_FAIL(node, way) (is_cut[CABLE(node, way)] && !DEAD(map[node], node, way))
inline fail(node, way) {
  toggle_port(node, way);
#ifndef NO_TIMEOUT
  if
  :: write_buffer[node] && write_way[node] == way ->
    frame = write_buffer[node];
    write_buffer[node] = 0;
#ifndef NO_REPLAY
    if
    :: frame != NEWS -> route(node)
    :: else
    fi
#endif
  :: else
  fi;
#endif
  route_again(node, routed[END(node, way)]);
  fill_write_buffer(node)
}

/* A probe needs the write buffer, and is taken back if it does not leave. */
#ifdef NO_PROBES
#define CAN_PROBE(node, way) false
#else
#define CAN_PROBE(node, way) \
  (DEAD(map[node], node, way) && !is_cut[CABLE(node, way)] && !write_buffer[node])
#endif

proctype Node(byte me) {
accept:
  do
  :: d_step { CAN_CROSS(me) -> cross(me); write_buffer[me] = 0; fill_write_buffer(me) }
  /* The packet arrives, and the cut keeps the verdict from its sender. */
  :: d_step {
      CAN_CROSS(me) && cuts < CUTS ->
      cross(me);
      is_cut[CABLE(me, write_way[me])] = 1;
      cuts++
    }
  :: d_step { !is_cut[me] && cuts < CUTS -> is_cut[me] = 1; cuts++ }
  :: d_step { CAN_FAIL(me, PLUS) -> fail(me, PLUS) }
  :: d_step { CAN_FAIL(me, MINUS) -> fail(me, MINUS) }
  :: d_step { CAN_PROBE(me, PLUS) -> toggle_port(me, PLUS); fill_write_buffer(me) }
  :: d_step { CAN_PROBE(me, MINUS) -> toggle_port(me, MINUS); fill_write_buffer(me) }
  :: d_step { is_cut[me] && me != lasting -> is_cut[me] = 0 }
  :: d_step { is_cut[me] && lasting == NODES -> lasting = me }
  od
}

init {
  byte node;
  bool deadlock;
  atomic {
    d_step {
      for (node : 0 .. NODES - 1) { consume_and_send(node); fill_write_buffer(node) }
      skip
    }
    for (node : 0 .. NODES - 1) { run Node(node) }
  }
  timeout;
  d_step {
    for (node : 0 .. NODES - 1) {
      deadlock = write_buffer[node] || (SENDERS >> BEHIND(node) & 1 && consumed[node] < FRAMES);
      assert(!deadlock)
    }
    skip
  }
}
