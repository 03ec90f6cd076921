// Reads the memory of other ranks on this host, where the system allows it.
#pragma once

#include "fabric/per_rank.hpp"
#include "job/job.hpp"

namespace pms {

class PeerMemory {
 public:
  // Lets the others find this rank.
  explicit PeerMemory(const Job& job);
  PeerMemory(const PeerMemory&) = delete;
  PeerMemory& operator=(const PeerMemory&) = delete;

  // False if it cannot, and then `into` may hold anything.
  bool read(WorldRank owner, std::uintptr_t address, std::span<std::byte> into);

 private:
  enum class Access : std::uint8_t { untried, open, closed };

  bool is_open(WorldRank owner);

  const Job& job_;
  std::uint64_t mark_;
  PerRank<Access> access_;
};

}  // namespace pms
