// The shared memory from which a host's ranks take the arenas of their collectives.
//
// An arena belongs to some ranks of the host, its members, who all know its key. Whoever asks
// first makes it, and the others find it, so they need no messages. Its larger parts are made in
// the same way, once they are needed. If the pool has no room, all members get the same refusal.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>

#include "base/shared_memory.hpp"

namespace pms {

class ArenaPool {
 public:
  using Key = std::array<std::uint32_t, 3>;
  enum class Part : std::uint8_t { ring, exchange, scan };

  // Where a block starts in the pool, and the logarithm of its size.
  struct Block {
    std::size_t offset;
    unsigned order;
  };
  // The start of an arena. The members' own data follows it.
  struct alignas(line_pair) Record {
    Key key;
    int yet_to_join, yet_to_leave;
    std::size_t next;
    Block own;
    std::array<Block, 3> parts;  // With no offset but an order, it has been refused.
  };

  static std::size_t bytes_for(int host_ranks) { return (4UL + host_ranks) << 22; }
  // The memory starts at a page, and as zeros.
  ArenaPool(std::byte* memory, int host_ranks) : memory_(memory), bytes_(bytes_for(host_ranks)) {}

  // Each member calls it once. The record is followed by `bytes` of zeros. Null if refused.
  Record* join(const Key& key, int member, int members, std::size_t bytes) const;
  // Null if refused. Only the scans' part is sure to start as zeros.
  std::byte* part(Record& arena, Part which, std::size_t bytes) const;
  void leave(Record& arena) const;

 private:
  struct Header {
    std::atomic<bool> is_locked;
    std::size_t taken;
    std::uint64_t refusals;
    std::array<std::size_t, 64> free;      // A list for each order, linked by the first words.
    std::array<std::size_t, 256> joining;  // Lists of the arenas that members have yet to find.
  };
  class Lock;

  template <class T>
  T& at(std::size_t offset) const {
    return *reinterpret_cast<T*>(memory_ + offset);
  }
  Block take(std::size_t bytes, std::size_t end, bool as_zeros) const;

  std::byte* memory_;
  std::size_t bytes_;
};

}  // namespace pms
