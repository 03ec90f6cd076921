// What holds for a whole job, on all its ranks. What differs between peers is in endpoints.hpp.
#pragma once

#include <cstdint>

#include "fabric/core_share.hpp"
#include "fabric/endpoints.hpp"

namespace pms {

class ArenaPool;
class PeerMemory;
class Rdma;

enum class Waiting : std::uint8_t {
  spin,   // The core is ours.
  yield,  // The rank that we wait for may need this core.
};

// What carries a frame from one node to a neighbour in the mesh, when other frames must pass
// through the nodes in between.
enum class Cables : std::uint8_t {
  none,      // Nothing is forwarded: there is shared memory, or a switch.
  emulated,  // Frames are forwarded, but all on one computer.
  real,
};

struct Capabilities {
  Waiting waiting = Waiting::spin;
  Cables cables = Cables::none;
  // The first frame between two ranks sets up a connection, so each new partner has a cost.
  bool connects_pairs = false;
  // Each node stands for a computer of its own, even where one computer emulates them all.
  bool has_host_per_node = false;
  // The threads that the link runs in each rank. They never call MPI.
  int helper_threads = 0;

  // For the collectives of this host's ranks. Null with cards, as is the next.
  ArenaPool* arenas = nullptr;
  // Reads the memory of a rank of this host with a single copy.
  PeerMemory* peer_memory = nullptr;
  // Reads and writes the memory of ranks on other hosts. Null on all ranks, or on none.
  Rdma* rdma = nullptr;
};

}  // namespace pms
