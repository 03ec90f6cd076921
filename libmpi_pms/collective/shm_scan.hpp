// Short scans among ranks that share memory, with no messages.
//
// Each rank posts its terms in a ring of its own, and combines those of the lower ranks itself, in
// the order of recursive doubling. So it waits only until they have come, and never for their
// results, and a low rank may run many scans ahead. Where there is room, ranks also post their
// partial totals, and one that is there already saves combining its terms again.
#pragma once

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
  static constexpr std::size_t most_bytes = 512, most_short_bytes = 112;
  // Where ranks share cores, a rank does up to this many scans in one turn.
  static constexpr std::size_t entries_in_ring = 512, long_in_ring = 64;
  static constexpr std::uint64_t rounds_between_reports = long_in_ring / 2;
  // A stamp is the round, and in its low bits the bytes of the terms, or 0 if they go by messages.
  static constexpr int length_bits = 16;

  struct alignas(std::max_align_t) Array {
    std::array<std::byte, most_bytes> bytes;
  };
  struct alignas(cache_line) Entry {
    // Each is written after its data, and so publishes it.
    std::atomic<std::uint64_t> terms_stamp, totals_stamp;
    // The totals follow the terms closely, so that short ones share a line.
    std::array<std::byte, most_short_bytes> data;
  };
  struct Ring {
    alignas(line_pair) std::atomic<std::uint64_t> finished;  // It needs no entry up to this round.
    alignas(line_pair) std::array<Entry, entries_in_ring> entries;
    std::array<Array, long_in_ring> long_terms;  // Those that do not fit their entry.
  };

  Ring& ring(int member) const { return memory_.at<Ring>(0)[member]; }
  Entry& entry(int member, std::uint64_t ahead = 0) const {
    return ring(member).entries[(round_ + ahead) % entries_in_ring];
  }
  bool is_short() const { return bytes_ <= most_short_bytes; }
  std::byte* place_of_terms(int member) const;
  std::size_t place_of_total(unsigned count) const;
  void post(const void* terms);
  bool has_room();
  const std::byte* terms_of(int member);
  const std::byte* total(const Reduction& reduction, int last, int count, Array* scratch);
  void combine(const Reduction& reduction, void* result, Prefix prefix);
  void finish();

  const Communicator& comm_;
  SegmentPool& pool_;
  SharedMemory memory_;
  std::uint64_t finished_above_ = 0;  // By all the higher ranks, as last seen.
  // Of the present scan.
  std::uint64_t round_ = 0, stamp_ = 0;
  std::size_t bytes_ = 0;
  bool all_agree_ = true;
};

}  // namespace pms
