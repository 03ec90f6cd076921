// What a rank knows of each of its peers. A WorldRank is an index into this table.
#pragma once

#include <vector>

#include "fabric/per_rank.hpp"
#include "job/job.hpp"

namespace pms {

// On every transport, a payload of up to this size goes in one frame. Shared memory takes more.
inline constexpr std::size_t whole_payload_bytes = 512, whole_shared_payload_bytes = 4096;

// The nearest thing that two processes are known to share.
enum class Distance : std::uint8_t { self, core, host, network };

struct PeerEndpoint {
  struct Name {
    int world = 0, rank = 0;
  };

  Name name;
  LinkKind transport{};
  Distance distance{};
  int hops = 0;            // On the shortest way, where frames follow the cables of the mesh.
  int host_rank = 0;       // Its number among the ranks that share memory with this one.
  std::size_t credit = 0;  // How much unexpected data each of the two may send the other.
  std::uint32_t uncut_bytes = 0;  // A payload of up to this size goes in one frame.
  bool shares_memory = false;
  // Which of PeerMemory and Rdma may be tried. Both ends agree on it.
  bool has_single_copy = false, has_rdma = false;
  bool connects = false;  // The first frame sets up a connection.
};

class Endpoints {
 public:
  explicit Endpoints(const Job& job);

  // An entry is filled when it is first used, and never moves.
  const PeerEndpoint& operator[](WorldRank rank) const {
    PeerEndpoint& endpoint = table_[rank];
    if (endpoint.uncut_bytes == 0) endpoint = describe(rank);
    return endpoint;
  }
  // For a process of another world.
  WorldRank add(const PeerEndpoint& endpoint);

  // Ranks with the same number share memory. With cards, each node stands for a host.
  int host_of(WorldRank rank) const;
  int host_ranks() const { return is_one_host_ ? job_.size() : static_cast<int>(on_host_.size()); }
  int host_rank(WorldRank rank) const {
    return is_one_host_ ? index(rank) : (*this)[rank].host_rank;
  }
  WorldRank on_host(int host_rank) const {
    return is_one_host_ ? WorldRank{host_rank} : on_host_[host_rank];
  }

 private:
  PeerEndpoint describe(WorldRank rank) const;

  bool is_one_host_;
  const Job& job_;
  std::vector<WorldRank> on_host_;  // In order. The shm link needs no list.
  PerRank<PeerEndpoint> table_;
};

}  // namespace pms
