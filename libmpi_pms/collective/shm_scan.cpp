#include "collective/shm_scan.hpp"

#include <cstddef>

#include "collective/schedule.hpp"

namespace pms {

std::unique_ptr<ShmScan> ShmScan::in(const ShmReduction& slots) {
  const Arena& arena = slots.arena();
  std::byte* rings = arena.part(ArenaPool::Part::scan, arena.size() * sizeof(ScanRing));
  if (rings == nullptr) return nullptr;
  return std::make_unique<ShmScan>(arena, reinterpret_cast<ScanRing*>(rings));
}

bool ShmScan::scan(const Reduction& reduction, const void* terms, void* result, Prefix prefix) {
  const bool fits =
      reduction.kernel != nullptr && reduction.type->is_dense() && reduction.bytes() <= most_bytes_;
  bytes_ = fits ? reduction.bytes() : 0;
  stamp_ = ++round_ << length_bits | bytes_;
  all_agree_ = true;
  if (arena_.rank() + 1 < arena_.size()) post(terms);
  if (fits && prefix == Prefix::inclusive && result != terms)
    copy(reduction.buffer(terms), reduction.buffer(result));
  if (fits && arena_.rank() != 0) combine(reduction, result, prefix);
  // Messages would never come from a rank whose terms are short.
  if (!fits && arena_.rank() != 0) terms_of(arena_.rank() - 1);
  finish();
  if (!all_agree_) fail_reduction();
  return fits;
}

// Of `count` ranks up to that member. `count` is a power of two, and 1 stands for its terms.
std::byte* ShmScan::place_of_total(int member, unsigned count) const {
  return reinterpret_cast<std::byte*>(&ring(member)) + entry(member).record +
         std::countr_zero(count) * round_up(bytes_, alignof(std::max_align_t));
}

// Returns its offset. It may be written once has_room() holds.
std::size_t ShmScan::allot_record() {
  allotted_before_[round_ % entries_in_ring] = allotted_;
  const std::size_t arrays = 1 + std::bit_width(static_cast<unsigned>(arena_.rank()));
  const std::size_t bytes = arrays * round_up(bytes_, alignof(std::max_align_t));
  if (bytes <= sizeof(Entry::short_record)) {
    return offsetof(ScanRing, entries) + round_ % entries_in_ring * sizeof(Entry) +
           offsetof(Entry, short_record);
  }
  if (allotted_ % ScanRing::long_bytes + bytes > ScanRing::long_bytes)
    allotted_ = round_up(allotted_, ScanRing::long_bytes);
  const std::uint64_t start = std::exchange(allotted_, allotted_ + round_up(bytes, cache_line));
  return offsetof(ScanRing, long_records) + start % ScanRing::long_bytes;
}

// The stamp and `finished` are sequentially consistent, as Doorbell asks.
void ShmScan::post(const void* terms) {
  const auto above = arena_.members().subspan(arena_.rank() + 1);
  const std::size_t record = allot_record();
  arena_.messenger().wait_until([this] { return has_room(); }, {.ranks = above});
  entry(arena_.rank()).record = record;
  copy_bytes(place_of_total(arena_.rank(), 1), static_cast<const std::byte*>(terms), bytes_);
  entry(arena_.rank()).terms_stamp = stamp_;
  arena_.wake(above);
  if (round_ + 2 <= finished_above_ + entries_in_ring)
    prefetch_for_writing(&entry(arena_.rank(), 2));
}

bool ShmScan::has_room_after(std::uint64_t finished) const {
  return round_ <= finished + entries_in_ring &&
         allotted_ <= allotted_before_[(finished + 1) % entries_in_ring] + ScanRing::long_bytes;
}

bool ShmScan::has_room() {
  if (has_room_after(finished_above_)) return true;
  std::uint64_t least = round_ - 1;
  for (int member = arena_.rank() + 1; member < arena_.size(); ++member) {
    least = std::min(least, ring(member).finished.load());
    if (!has_room_after(least)) return false;
  }
  finished_above_ = least;
  return true;
}

const std::byte* ShmScan::terms_of(int member) {
  const Entry& its = entry(member);
  arena_.messenger().wait_until([&] { return its.terms_stamp >> length_bits == round_; },
                                {.ranks = arena_.members().subspan(member, 1)});
  all_agree_ &= its.terms_stamp.load(std::memory_order_relaxed) == stamp_;
  return place_of_total(member, 1);
}

// Of `count` ranks up to `last`, or of as many as there are. `count` is a power of two.
// NOLINTNEXTLINE(misc-no-recursion): it goes as deep as the logarithm of `most_ranks`.
const std::byte* ShmScan::total(const Reduction& reduction, int last, int count, Array* scratch) {
  while (count > 1 && last < count / 2) count /= 2;
  if (count == 1) return terms_of(last);
  if (entry(last).totals_stamp.load(std::memory_order_acquire) == stamp_)
    return place_of_total(last, count);
  const std::byte* right = total(reduction, last, count / 2, scratch);
  const std::byte* left = total(reduction, last - count / 2, count / 2, scratch + 1);
  reduction.kernel(left, right, scratch->bytes.data(), reduction.count);
  return scratch->bytes.data();
}

// An inclusive result holds the rank's own terms already.
void ShmScan::combine(const Reduction& reduction, void* result, Prefix prefix) {
  std::array<Array, ScanRing::most_arrays> scratch;
  const int rank = arena_.rank();
  // A total is of use only to ranks that lie as far above this one as it reaches below.
  const auto is_wanted = [&](int count) { return rank + count < arena_.size(); };
  for (int distance = 1; distance <= rank; distance *= 2) {
    const std::byte* earlier = total(reduction, rank - distance, distance, scratch.data());
    if (is_wanted(2 * distance)) {
      reduction.kernel(earlier, place_of_total(rank, distance), place_of_total(rank, 2 * distance),
                       reduction.count);
    }
    if (distance == 1 && prefix == Prefix::exclusive) {
      copy_bytes(static_cast<std::byte*>(result), earlier, bytes_);
    } else {
      reduction.kernel(earlier, result, result, reduction.count);
    }
  }
  if (is_wanted(2) && all_agree_) entry(rank).totals_stamp.store(stamp_, std::memory_order_release);
}

// A report each time would have the line go to and fro while a lower rank waits for room.
void ShmScan::finish() {
  if (round_ % ScanRing::rounds_between_reports != 0) return;
  ring(arena_.rank()).finished = round_;
  arena_.wake(arena_.members().first(arena_.rank()));
}

}  // namespace pms
