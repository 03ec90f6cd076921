#include "collective/shm_scan.hpp"

#include <bit>

#include "collective/schedule.hpp"

namespace pms {

bool ShmScan::scan(const Reduction& reduction, const void* terms, void* result, Prefix prefix) {
  const bool fits =
      reduction.kernel != nullptr && reduction.type->is_dense() && reduction.bytes() <= most_bytes;
  bytes_ = fits ? reduction.bytes() : 0;
  stamp_ = ++round_ << length_bits | bytes_;
  all_agree_ = true;
  if (comm_.rank() + 1 < comm_.size()) post(terms);
  if (fits && prefix == Prefix::inclusive && result != terms)
    copy(reduction.buffer(terms), reduction.buffer(result));
  if (fits && comm_.rank() != 0) combine(reduction, result, prefix);
  // Messages would never come from a rank whose terms are short.
  if (!fits && comm_.rank() != 0) terms_of(comm_.rank() - 1);
  finish();
  if (!all_agree_) fail_reduction();
  return fits;
}

// Where an entry has the total of `count` ranks up to its own. `count` is a power of two.
std::size_t ShmScan::place_of_total(unsigned count) const {
  return std::countr_zero(count) * round_up(bytes_, alignof(std::max_align_t));
}

std::byte* ShmScan::place_of_terms(int member) const {
  return is_short() ? entry(member).data.data()
                    : ring(member).long_terms[round_ % long_in_ring].bytes.data();
}

// The stamp and `finished` are sequentially consistent, as Doorbell asks.
void ShmScan::post(const void* terms) {
  const auto above = comm_.group().members().subspan(comm_.rank() + 1);
  comm_.messenger().wait_until([this] { return has_room(); }, {.ranks = above});
  copy_bytes(place_of_terms(comm_.rank()), static_cast<const std::byte*>(terms), bytes_);
  entry(comm_.rank()).terms_stamp = stamp_;
  for (const WorldRank rank : above) pool_.wake(rank);
  if (round_ + 2 <= finished_above_ + entries_in_ring)
    prefetch_for_writing(&entry(comm_.rank(), 2));
}

bool ShmScan::has_room() {
  const std::uint64_t most_ahead = is_short() ? entries_in_ring : long_in_ring;
  if (round_ <= finished_above_ + most_ahead) return true;
  std::uint64_t least = round_;
  for (int member = comm_.rank() + 1; member < comm_.size(); ++member) {
    least = std::min(least, ring(member).finished.load());
    if (round_ > least + most_ahead) return false;
  }
  finished_above_ = least;
  return true;
}

const std::byte* ShmScan::terms_of(int member) {
  const Entry& its = entry(member);
  comm_.messenger().wait_until([&] { return its.terms_stamp >> length_bits == round_; },
                               {.ranks = comm_.group().members().subspan(member, 1)});
  all_agree_ &= its.terms_stamp.load(std::memory_order_relaxed) == stamp_;
  return place_of_terms(member);
}

// Of `count` ranks up to `last`, or of as many as there are. `count` is a power of two.
// NOLINTNEXTLINE(misc-no-recursion): it goes as deep as the logarithm of `most_ranks`.
const std::byte* ShmScan::total(const Reduction& reduction, int last, int count, Array* scratch) {
  while (count > 1 && last < count / 2) count /= 2;
  if (count == 1) return terms_of(last);
  if (const Entry& its = entry(last); its.totals_stamp.load(std::memory_order_acquire) == stamp_)
    return &its.data[place_of_total(count)];
  const std::byte* right = total(reduction, last, count / 2, scratch);
  const std::byte* left = total(reduction, last - count / 2, count / 2, scratch + 1);
  reduction.kernel(left, right, scratch->bytes.data(), reduction.count);
  return scratch->bytes.data();
}

// An inclusive result holds the rank's own terms already.
void ShmScan::combine(const Reduction& reduction, void* result, Prefix prefix) {
  std::array<Array, std::bit_width(unsigned{most_ranks})> scratch;
  const int rank = comm_.rank();
  Entry& own = entry(rank);
  const bool posts_totals =
      rank + 1 < comm_.size() &&
      place_of_total(2 * std::bit_floor(rank + 0U)) + bytes_ <= own.data.size();
  for (int distance = 1; distance <= rank; distance *= 2) {
    const std::byte* earlier = total(reduction, rank - distance, distance, scratch.data());
    if (posts_totals) {
      reduction.kernel(earlier, &own.data[place_of_total(distance)],
                       &own.data[place_of_total(2 * distance)], reduction.count);
    }
    if (distance == 1 && prefix == Prefix::exclusive) {
      copy_bytes(static_cast<std::byte*>(result), earlier, bytes_);
    } else {
      reduction.kernel(earlier, result, result, reduction.count);
    }
  }
  if (posts_totals && all_agree_) own.totals_stamp.store(stamp_, std::memory_order_release);
}

// A report each time would have the line go to and fro while a lower rank waits for room.
void ShmScan::finish() {
  if (round_ % rounds_between_reports != 0) return;
  ring(comm_.rank()).finished = round_;
  for (const WorldRank rank : comm_.group().members().first(comm_.rank())) pool_.wake(rank);
}

}  // namespace pms
