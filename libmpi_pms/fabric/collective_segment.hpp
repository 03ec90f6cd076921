// Shared memory in which the ranks of one communicator carry out barriers, small reductions and
// broadcasts without sending messages. This file has only the layout. The algorithms are in
// collective/shm_reduction.hpp and collective/shm_broadcast.hpp.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>

#include "base/doorbell.hpp"
#include "base/shared_memory.hpp"
#include "job/process_table.hpp"

namespace pms {

// One rank's operands for a reduction, or the result of one.
struct alignas(line_pair) RankSlot {
  static constexpr std::size_t capacity = 240;

  // The round that `data` belongs to. It is written last, and so publishes the data.
  std::atomic<std::uint32_t> round;
  // These two counters use spare room in the slots for even rounds. The first counts the arrivals
  // of a group of ranks, such as those on one core, in the slot of one of them. The second says how
  // many bytes of the broadcast ring this rank has read.
  std::atomic<std::uint32_t> group_arrivals;
  std::atomic<std::uint64_t> read_position;
  alignas(std::max_align_t) std::array<std::byte, capacity> data;
};

struct CollectiveSegment {
  // The data of broadcasts passes through this ring buffer, which is small enough for a core's
  // cache. Only a few segments have one, so it is stored apart.
  using Ring = std::array<std::byte, 512 * 1024UL>;

  // A fast rank may begin the next round while a slow one still reads this round's operands. So
  // each rank has two slots, one for even rounds and one for odd. They follow this struct.
  RankSlot& slot(int member, int members, std::uint32_t round) {
    return reinterpret_cast<RankSlot*>(this + 1)[round % 2 * members + member];
  }

  // The ranks that have not yet freed the communicator. At 0 the segment can be used again.
  alignas(line_pair) std::atomic<std::uint32_t> users;
  // The arrivals of all ranks in all rounds so far.
  alignas(line_pair) std::atomic<std::uint32_t> arrivals;
  RankSlot result;
  // The bytes that have ever been written to the ring.
  alignas(line_pair) std::atomic<std::uint64_t> posted;
  // One more than the rank that waits for room in the ring, or 0 if none does.
  std::atomic<int> blocked_writer;
};

struct alignas(line_pair) RankDoorbell {
  Doorbell doorbell;
};

// Every rank owns a few segments and hands them out to the communicators in which it is rank 0.
class SegmentPool {
 public:
  static constexpr int segments_per_rank = 16;
  static constexpr int rings_per_rank = 4;
  static constexpr int world_segment = 0;  // Of rank 0. It needs no claim.
  static constexpr int no_segment = -1;

  enum class Use : std::uint8_t { reductions, broadcasts_too };

  static std::size_t bytes_for(int ranks);
  SegmentPool(std::byte* memory, RankDoorbell* doorbells, int ranks)
      : memory_(memory), doorbells_(doorbells), ranks_(ranks) {}

  CollectiveSegment& segment(WorldRank owner, int number) const;
  // Null unless the segment is among its owner's first few.
  CollectiveSegment::Ring* ring(WorldRank owner, int number) const;
  // Clears one of the caller's own segments for `members` users. Returns its number, or
  // `no_segment`.
  int claim(WorldRank owner, int members, Use use) const;
  void wake(WorldRank rank) const { doorbells_[index(rank)].doorbell.ring(); }

 private:
  std::byte* memory_;
  RankDoorbell* doorbells_;
  int ranks_;
};

}  // namespace pms
