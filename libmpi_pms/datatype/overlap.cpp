#include "datatype/overlap.hpp"

#include <cstdlib>
#include <map>

#include "datatype/pieces.hpp"

namespace pms {
namespace {

constexpr std::size_t most_pieces = 1 << 20;
constexpr std::size_t most_remembered = 256;

// Nothing if there are too many.
std::optional<std::vector<Bounds>> sorted_pieces(std::span<const Buffer> buffers) {
  std::vector<Bounds> pieces;
  const auto add = [&pieces](Bounds piece) {
    pieces.push_back(piece);
    return pieces.size() <= most_pieces;
  };
  for (const Buffer& buffer : buffers) {
    if (buffer.bytes() == 0) continue;
    const Run run = buffer.is_dense() ? Run::of_bytes(buffer.bytes()) : buffer.run();
    if (!all_pieces(run, reinterpret_cast<std::intptr_t>(buffer.start()), add)) return std::nullopt;
  }
  if (!std::ranges::is_sorted(pieces, {}, &Bounds::lower))
    std::ranges::sort(pieces, {}, &Bounds::lower);
  return pieces;
}

Overlap compare_pieces(std::span<const Buffer> some, std::span<const Buffer> others) {
  const auto left = sorted_pieces(some), right = sorted_pieces(others);
  if (!left || !right) return Overlap::possible;
  for (auto a = left->begin(), b = right->begin(); a != left->end() && b != right->end();) {
    if (a->lower < b->upper && b->lower < a->upper) return Overlap::certain;
    ++(a->upper <= b->lower ? a : b);
  }
  return Overlap::none;
}

// Null where the items are plain bytes, or of several runs.
const Run* inner_run(const Run& run) {
  return run.item != nullptr && run.item->entries().size() == 1 ? &run.item->entries().front().run
                                                                : nullptr;
}

// A stretch that holds all of a nest of runs, if addresses that are whole periods apart count as
// one.
std::optional<Bounds> folded(const Run& outermost, std::ptrdiff_t period) {
  Bounds stretch;
  for (const Run* run = &outermost; run != nullptr; run = inner_run(*run)) {
    const bool repeats = run->count == 1 || run->stride == period || run->stride % period == 0;
    const std::ptrdiff_t last =
        repeats ? 0 : static_cast<std::ptrdiff_t>(run->count - 1) * run->stride;
    stretch.lower += run->offset + std::min<std::ptrdiff_t>(last, 0);
    stretch.upper += run->offset + std::max<std::ptrdiff_t>(last, 0);
    if (run->item == nullptr)
      return Bounds{stretch.lower, stretch.upper + static_cast<std::ptrdiff_t>(run->item_bytes)};
  }
  return std::nullopt;
}

// Two faces of an array lie at different places in each row or each plane. This sees that with no
// look at their pieces, which matters to programs that make their datatypes anew for each exchange.
bool are_apart_by_a_stride(const Buffer& one, const Buffer& other) {
  if (one.is_dense() || other.is_dense()) return false;
  const Run first = one.run(), second = other.run();
  const auto distance =
      static_cast<std::ptrdiff_t>(reinterpret_cast<std::uintptr_t>(other.start()) -
                                  reinterpret_cast<std::uintptr_t>(one.start()));
  for (const Run* run = &first; run != nullptr; run = inner_run(*run)) {
    const std::ptrdiff_t period = std::abs(run->stride);
    if (period == 0) continue;
    const std::optional<Bounds> a = folded(first, period), b = folded(second, period);
    if (!a || !b) return false;
    std::ptrdiff_t gap = (distance + b->lower - a->lower) % period;
    if (gap < 0) gap += period;
    if (gap >= a->extent() && gap + b->extent() <= period) return true;
  }
  return false;
}

}  // namespace

Bounds Hull::bounds_of_scattered(Buffer buffer) {
  const Datatype& type = *buffer.scattered_type();
  const std::size_t items = buffer.bytes() == type.size() ? 1 : buffer.bytes() / type.size();
  const std::ptrdiff_t last = static_cast<std::ptrdiff_t>(items - 1) * type.extent();
  return {type.true_bounds().lower + std::min<std::ptrdiff_t>(last, 0),
          type.true_bounds().upper + std::max<std::ptrdiff_t>(last, 0)};
}

Overlap overlap_of_pieces(std::span<const Buffer> some, std::span<const Buffer> others) {
  if (some.size() == 1 && others.size() == 1 && are_apart_by_a_stride(some.front(), others.front()))
    return Overlap::none;
  using Shape = std::vector<std::uint64_t>;
  static auto& remembered = *new std::map<Shape, Overlap>;
  static auto& shape = *new Shape;
  shape.assign(1, some.size());
  const auto origin = reinterpret_cast<std::uintptr_t>(some.front().start());
  for (const std::span<const Buffer> side : {some, others}) {
    for (const Buffer& buffer : side) {
      shape.push_back(buffer.is_dense() ? 0 : buffer.scattered_type()->serial());
      shape.push_back(buffer.bytes());
      shape.push_back(reinterpret_cast<std::uintptr_t>(buffer.start()) - origin);
    }
  }
  if (const auto found = remembered.find(shape); found != remembered.end()) return found->second;
  if (remembered.size() == most_remembered) remembered.clear();
  return remembered[shape] = compare_pieces(some, others);
}

}  // namespace pms
