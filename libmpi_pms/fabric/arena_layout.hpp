// What lies in an arena. The algorithms are in collective/shm_*.hpp.
#pragma once

#include <array>
#include <atomic>
#include <bit>
#include <cstdint>

#include "base/shared_memory.hpp"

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

// A fast rank may begin the next round while a slow one still reads this round's operands. So each
// rank has two slots, one for even rounds and one for odd. They follow this struct.
struct ArenaHeader {
  // The arrivals of all ranks in all rounds so far.
  alignas(line_pair) std::atomic<std::uint32_t> arrivals;
  RankSlot result;
  // The bytes that have ever been written to the ring.
  alignas(line_pair) std::atomic<std::uint64_t> posted;
  // One more than the rank that waits for room in the ring, or 0 if none does.
  std::atomic<int> blocked_writer;
};

// The data of broadcasts passes through this ring buffer, which is small enough for a core's cache.
using BroadcastRing = std::array<std::byte, 512 * 1024UL>;

// One rank's terms and partial totals, of its latest scans.
struct ScanRing {
  static constexpr int most_ranks = 64;
  static constexpr std::size_t most_bytes = 512, most_arrays = std::bit_width(unsigned{most_ranks});
  // Where ranks share cores, a rank does up to this many scans in one turn.
  static constexpr std::size_t entry_count = 512;
  static constexpr std::size_t rounds_between_reports = 32, long_bytes = 128 * 1024UL;
  // Or a rank could wait for room that only its next scan would free.
  static_assert((rounds_between_reports + 1) * most_arrays * most_bytes <= long_bytes);

  struct alignas(cache_line) Entry {
    // Each is written after its data, and so publishes it.
    std::atomic<std::uint64_t> terms_stamp, totals_stamp;
    // A record is the terms, followed by the totals. This is its offset in the ring.
    std::size_t record;
    alignas(std::max_align_t) std::array<std::byte, 96> short_record;
  };

  alignas(line_pair) std::atomic<std::uint64_t> finished;  // It needs no entry up to this round.
  alignas(line_pair) std::array<Entry, entry_count> entries;
  std::array<std::byte, long_bytes> long_records;  // Those that do not fit their entry.
};

}  // namespace pms
