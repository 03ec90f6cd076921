#include "collective/aside.hpp"

namespace pms {

std::byte* Aside::allocate(std::size_t bytes) {
  if (Schedule* schedule = team_.deferred()) return schedule->scratch(bytes);
  return (memory_ = std::make_unique_for_overwrite<std::byte[]>(bytes)).get();
}

void Aside::fill(const Buffer& from, const Buffer& to) const {
  if (Schedule* schedule = team_.deferred()) return schedule->copy(from, to);
  copy(from, to);
}

Blocks Aside::copy_of(Blocks blocks) {
  std::size_t bytes = 0;
  for (const Buffer& block : blocks) bytes += block.bytes();
  std::byte* next = allocate(bytes);
  for (const Buffer& block : blocks) {
    fill(block, copies_.emplace_back(next, block.bytes()));
    next += block.bytes();
  }
  return copies_;
}

const void* Aside::copy_of(const Reduction& reduction, const void* terms) {
  const Bounds span = reduction.aligned_span();
  const std::byte* array = displaced(allocate(span.extent()), -span.lower);
  fill(reduction.buffer(terms), reduction.buffer(array));
  return array;
}

}  // namespace pms
