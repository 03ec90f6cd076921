/* The cable protocol of router.hpp and the emulator, on one ring of the torus.
 *
 * Every rank sends for ever to the node two places on, so all frames are forwarded and the routes
 * close a cycle around the ring. A node has one write buffer and a read buffer for each cable.
 *
 *   -DNODES=n          length of the ring
 *   -DWINDOW=n         frames that a rank may have on the way
 *   -DWATCHED=n        the rank whose frames must keep arriving
 *   -DCOMPUTING        ranks may stay away for any time, which takes many more states
 *
 * These take a protection out:
 *   -DNO_CREDITS       ranks send whenever their node has room, and a full node stops reading
 *   -DLITERAL_PARITY   an odd node sends on a cable only after it has received on it
 */
#define PLUS 0
#define MINUS 1
#define NEXT(node, way) ((node + (way == PLUS -> 1 : NODES - 1)) % NODES)
#define END(node, way) (2 * (node) + (way))
#define AHEAD(node) ((node + 2) % NODES)
#define BEHIND(node) ((node + NODES - 2) % NODES)

/* The short way round, and + on a tie. */
#define WAY(node, to) (2 * ((to + NODES - node) % NODES) <= NODES -> PLUS : MINUS)

/* A frame is its kind and destination. Zero is an empty buffer. */
#define DATA(to) (1 + to)
#define CREDIT(to) (1 + NODES + to)
#define TARGET(frame) ((frame - 1) % NODES)

/* What may wait for one cable: with credits, the windows of the routes that use it. */
#ifdef NO_CREDITS
#define ROOM 1
#else
#define ROOM (WINDOW * (NODES == 4 -> 4 : 2))
#endif
#define SLOTS (4 * WINDOW)

chan departures[2 * NODES] = [SLOTS] of { byte };
byte write_buffer[NODES];
byte read_buffer[2 * NODES]; /* By the way that the frame was travelling. */
bit last_way[NODES];
byte on_the_way[NODES];
byte arrivals[NODES];
bit has_received[2 * NODES];
bit watched_arrival; /* Whether the last step delivered a frame of the watched rank. */

hidden byte frame, side;

#define HAS_ROOM(node, to) (len(departures[END(node, WAY(node, to))]) < ROOM)
#ifdef NO_CREDITS
#define CAN_READ(node, way) \
  (read_buffer[END(node, way)] && \
   (TARGET(read_buffer[END(node, way)]) == node || HAS_ROOM(node, TARGET(read_buffer[END(node, way)]))))
#define CAN_SEND(node) HAS_ROOM(node, AHEAD(node))
#else
#define CAN_READ(node, way) read_buffer[END(node, way)]
#define CAN_SEND(node) (on_the_way[node] < WINDOW)
#endif
#define WAITING(node, way) (len(departures[END(node, way)]) > 0)
#define CAN_WRITE(node) (!write_buffer[node] && (WAITING(node, PLUS) || WAITING(node, MINUS)))

inline route(node, routed) {
  if
  :: TARGET(routed) != node ->
    assert(HAS_ROOM(node, TARGET(routed)));
    departures[END(node, WAY(node, TARGET(routed)))] ! routed
  :: routed == CREDIT(node) -> on_the_way[node]--
  :: routed == DATA(node) ->
#ifndef NO_CREDITS
    arrivals[node]++;
#endif
    watched_arrival = watched_arrival | (node == AHEAD(WATCHED))
  fi
}

inline empty_read_buffers(node) {
  for (side : PLUS .. MINUS) {
    if
    :: CAN_READ(node, side) ->
      frame = read_buffer[END(node, side)];
      read_buffer[END(node, side)] = 0;
      route(node, frame)
    :: else
    fi
  }
}

/* The cables take turns. */
inline fill_write_buffer(node) {
  if
  :: CAN_WRITE(node) ->
    side = (WAITING(node, 1 - last_way[node]) -> 1 - last_way[node] : last_way[node]);
    last_way[node] = side;
    departures[END(node, side)] ? write_buffer[node]
  :: else
  fi
}

#define RANK_CAN_ACT(node) (CAN_SEND(node) || arrivals[node] > 0)
inline consume_and_send(node) {
  do
  :: arrivals[node] > 0 ->
    arrivals[node]--;
    frame = CREDIT(BEHIND(node));
    route(node, frame)
  :: CAN_SEND(node) ->
#ifndef NO_CREDITS
    on_the_way[node]++;
#endif
    frame = DATA(AHEAD(node));
    route(node, frame)
  :: else -> break
  od;
  skip
}

/* CardLink::serve_card. */
#define CARD_NEEDS(node) (CAN_READ(node, PLUS) || CAN_READ(node, MINUS) || CAN_WRITE(node))
active [NODES] proctype Relay() {
  do
#ifdef COMPUTING
  :: d_step {
      CARD_NEEDS(_pid) ->
      watched_arrival = 0;
      empty_read_buffers(_pid);
      fill_write_buffer(_pid)
    }
#else
  :: d_step {
      CARD_NEEDS(_pid) || RANK_CAN_ACT(_pid) ->
      watched_arrival = 0;
      consume_and_send(_pid);
      empty_read_buffers(_pid);
      fill_write_buffer(_pid)
    }
#endif
  od
}

#ifdef LITERAL_PARITY
#define MAY_SEND(node, way) (node % 2 == 0 || has_received[END(node, way)])
#else
#define MAY_SEND(node, way) true
#endif
#define READY(node, way) \
  (write_buffer[node] && WAY(node, TARGET(write_buffer[node])) == way && \
   !read_buffer[END(NEXT(node, way), way)] && MAY_SEND(node, way))

inline transfer_if_ready(node, way) {
  if
  :: READY(node, way) ->
    read_buffer[END(NEXT(node, way), way)] = write_buffer[node];
    write_buffer[node] = 0;
#ifdef LITERAL_PARITY
    has_received[END(node, way)] = 0;
    has_received[END(NEXT(node, way), 1 - way)] = 1
#endif
  :: else
  fi
}

/* Emulator::serve: a round in which each end has one turn. The even end goes first, and across the
 * seam of an odd ring, where both are even, the lower coordinate. */
#define LOW (_pid - NODES)
#define HIGH ((_pid + 1) % NODES)
active [NODES] proctype Cable() {
  do
  :: d_step {
      READY(LOW, PLUS) || READY(HIGH, MINUS) ->
      watched_arrival = 0;
      if
      :: LOW % 2 == 0 && HIGH != 0 -> transfer_if_ready(LOW, PLUS); transfer_if_ready(HIGH, MINUS)
      :: else -> transfer_if_ready(HIGH, MINUS); transfer_if_ready(LOW, PLUS)
      fi;
      skip
    }
  od
}

#ifdef COMPUTING
active [NODES] proctype Rank() {
  do
  :: d_step { RANK_CAN_ACT(_pid % NODES) -> watched_arrival = 0; consume_and_send((_pid % NODES)) }
  od
}
#endif

/* An arrival leaves its rank something to do, so no run can stop with the flag set. */
ltl no_starvation { always eventually watched_arrival }
