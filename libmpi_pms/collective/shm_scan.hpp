// Short scans among ranks that share memory, with no messages.
//
// Each rank posts its terms in a ring of its own, and combines those of the lower ranks itself, in
// the order of recursive doubling. So it waits only until they have come, and never for their
// results, and a low rank may run many scans ahead. Ranks also post their partial totals, and one
// that is there already saves combining its terms again.
#pragma once

#include <bit>

#include "collective/reduction.hpp"
#include "comm/communicator.hpp"
#include "fabric/collective_segment.hpp"

namespace pms {

enum class Prefix : std::uint8_t { inclusive, exclusive };

class ShmScan {
 public:
  static constexpr int most_ranks = 64;
  static std::size_t bytes_for(int ranks) { return ranks * sizeof(Ring); }
  ShmScan(const Communicator& comm, SegmentPool& pool, SharedMemory memory)
      : comm_(comm), pool_(pool), memory_(std::move(memory)) {}

  // Every blocking scan comes here, so that the ranks stay in step and a wrong count shows. If it
  // returns false, the caller must carry the scan out by messages.
  bool scan(const Reduction& reduction, const void* terms, void* result, Prefix prefix);

 private:
  static constexpr std::size_t most_bytes = 512, most_arrays = std::bit_width(unsigned{most_ranks});
  // Where ranks share cores, a rank does up to this many scans in one turn.
  static constexpr std::size_t entries_in_ring = 512;
  static constexpr std::size_t rounds_between_reports = 32, long_bytes = 128 * 1024UL;
  // Or a rank could wait for room that only its next scan would free.
  static_assert((rounds_between_reports + 1) * most_arrays * most_bytes <= long_bytes);
  // A stamp is the round, and in its low bits the bytes of the terms, or 0 if they go by messages.
  static constexpr int length_bits = 16;

  struct alignas(std::max_align_t) Array {
    std::array<std::byte, most_bytes> bytes;
  };
  struct alignas(cache_line) Entry {
    // Each is written after its data, and so publishes it.
    std::atomic<std::uint64_t> terms_stamp, totals_stamp;
    // A record is the terms, followed by the totals. This is its offset in the Ring.
    std::size_t record;
    alignas(std::max_align_t) std::array<std::byte, 96> short_record;
  };
  struct Ring {
    alignas(line_pair) std::atomic<std::uint64_t> finished;  // It needs no entry up to this round.
    alignas(line_pair) std::array<Entry, entries_in_ring> entries;
    std::array<std::byte, long_bytes> long_records;  // Those that do not fit their entry.
  };

  Ring& ring(int member) const { return memory_.at<Ring>(0)[member]; }
  Entry& entry(int member, std::uint64_t ahead = 0) const {
    return ring(member).entries[(round_ + ahead) % entries_in_ring];
  }
  std::byte* place_of_total(int member, unsigned count) const;
  std::size_t allot_record();
  void post(const void* terms);
  bool has_room_after(std::uint64_t finished) const;
  bool has_room();
  const std::byte* terms_of(int member);
  const std::byte* total(const Reduction& reduction, int last, int count, Array* scratch);
  void combine(const Reduction& reduction, void* result, Prefix prefix);
  void finish();

  const Communicator& comm_;
  SegmentPool& pool_;
  SharedMemory memory_;
  std::uint64_t finished_above_ = 0;  // By all the higher ranks, as last seen.
  // The bytes that have passed through `long_records`: in all, and before each entry's round.
  std::uint64_t allotted_ = 0;
  std::array<std::uint64_t, entries_in_ring> allotted_before_{};
  // Of the present scan.
  std::uint64_t round_ = 0, stamp_ = 0;
  std::size_t bytes_ = 0;
  bool all_agree_ = true;
};

}  // namespace pms
