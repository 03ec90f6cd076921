// Short scans among ranks that share memory, with no messages.
//
// Each rank posts its terms in a ring of its own, and combines those of the lower ranks itself, in
// the order of recursive doubling. So it waits only until they have come, and never for their
// results, and a low rank may run many scans ahead. Ranks also post their partial totals, and one
// that is there already saves combining its terms again.
#pragma once

#include "collective/shm_reduction.hpp"

namespace pms {

enum class Prefix : std::uint8_t { inclusive, exclusive };

class ShmScan {
 public:
  static std::unique_ptr<ShmScan> in(const ShmReduction& slots);
  ShmScan(const Arena& arena, ScanRing* rings) : arena_(arena), rings_(rings) {}

  // Every blocking scan comes here, so that the ranks stay in step and a wrong count shows. If it
  // returns false, the caller must carry the scan out by messages.
  bool scan(const Reduction& reduction, const void* terms, void* result, Prefix prefix);

 private:
  using Entry = ScanRing::Entry;
  static constexpr std::size_t entries_in_ring = ScanRing::entry_count;
  // A stamp is the round, and in its low bits the bytes of the terms, or 0 if they go by messages.
  static constexpr int length_bits = 16;

  struct alignas(std::max_align_t) Array {
    std::array<std::byte, ScanRing::most_bytes> bytes;
  };

  ScanRing& ring(int member) const { return rings_[member]; }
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

  const Arena& arena_;
  ScanRing* rings_;
  std::size_t most_bytes_ = collective_choices().scan_bytes();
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
