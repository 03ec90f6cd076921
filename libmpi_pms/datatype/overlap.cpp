#include "datatype/overlap.hpp"

#include <map>

namespace pms {
namespace {

constexpr std::size_t most_pieces = 1 << 20;
constexpr std::size_t most_remembered = 256;

// False if that would make too many.
bool add_pieces(const Run& run, std::intptr_t base, std::vector<Bounds>& pieces) {
  for (std::size_t item = 0; item < run.count; ++item) {
    const std::intptr_t start = base + run.offset + static_cast<std::ptrdiff_t>(item) * run.stride;
    if (run.item == nullptr) {
      if (pieces.size() == most_pieces) return false;
      pieces.push_back({start, start + static_cast<std::ptrdiff_t>(run.item_bytes)});
      continue;
    }
    for (const Layout::Entry& entry : run.item->entries()) {
      if (!add_pieces(entry.run, start, pieces)) return false;
    }
  }
  return true;
}

std::optional<std::vector<Bounds>> sorted_pieces(std::span<const Buffer> buffers) {
  std::vector<Bounds> pieces;
  for (const Buffer& buffer : buffers) {
    if (buffer.bytes() == 0) continue;
    const Run run = buffer.is_dense() ? Run::of_bytes(buffer.bytes()) : buffer.run();
    if (!add_pieces(run, reinterpret_cast<std::intptr_t>(buffer.start()), pieces))
      return std::nullopt;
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

}  // namespace

Bounds Hull::bounds_of_scattered(Buffer buffer) {
  const Datatype& type = *buffer.scattered_type();
  const std::size_t items = buffer.bytes() == type.size() ? 1 : buffer.bytes() / type.size();
  const std::ptrdiff_t last = static_cast<std::ptrdiff_t>(items - 1) * type.extent();
  return {type.true_bounds().lower + std::min<std::ptrdiff_t>(last, 0),
          type.true_bounds().upper + std::max<std::ptrdiff_t>(last, 0)};
}

Overlap overlap_of_pieces(std::span<const Buffer> some, std::span<const Buffer> others) {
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
