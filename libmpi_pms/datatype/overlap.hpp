// Whether two sets of buffers have a byte in common.
#pragma once

#include "datatype/buffer.hpp"

namespace pms {

// `possible` is for buffers of too many pieces to compare.
enum class Overlap : std::uint8_t { none, possible, certain };

// The addresses from a buffer's lowest byte to its highest.
struct Hull {
  explicit Hull(const Buffer& buffer) { add(buffer); }
  explicit Hull(std::span<const Buffer> buffers) {
    for (const Buffer& buffer : buffers) add(buffer);
  }

  bool meets(const Hull& other) const { return lower < other.upper && other.lower < upper; }

  std::intptr_t lower = INTPTR_MAX, upper = INTPTR_MIN;

 private:
  void add(const Buffer& buffer) {
    if (buffer.bytes() == 0) return;
    const auto start = reinterpret_cast<std::intptr_t>(buffer.start());
    const Bounds bytes = buffer.is_dense() ? Bounds{0, static_cast<std::ptrdiff_t>(buffer.bytes())}
                                           : bounds_of_scattered(buffer);
    lower = std::min(lower, start + bytes.lower);
    upper = std::max(upper, start + bytes.upper);
  }
  static Bounds bounds_of_scattered(Buffer buffer);
};

// The faces of one lattice lie among each other without overlapping, so only a look at each piece
// tells. The answer is remembered for buffers of the same shapes and distances. One thread at a
// time.
Overlap overlap_of_pieces(std::span<const Buffer> some, std::span<const Buffer> others);

inline Overlap overlap_of(std::span<const Buffer> some, std::span<const Buffer> others) {
  return Hull(some).meets(Hull(others)) ? overlap_of_pieces(some, others) : Overlap::none;
}

// A packed copy of a buffer.
class PackedCopy {
 public:
  explicit PackedCopy(const Buffer& original) : bytes_(original.bytes()) {
    original.pack(0, bytes_);
  }
  Buffer buffer() const { return {bytes_.data(), bytes_.size()}; }

 private:
  std::vector<std::byte> bytes_;
};

}  // namespace pms
