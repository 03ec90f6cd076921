// A program's (address, count, datatype), seen as a row of packed bytes. Any range of them can be
// read or written on its own, so a message may be cut anywhere, also inside an element.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

#include "base/copy.hpp"
#include "datatype/datatype.hpp"

namespace pms {

// MPI_BOTTOM is the null pointer, on which the language allows no arithmetic.
inline std::byte* displaced(const void* address, std::ptrdiff_t bytes) {
  return reinterpret_cast<std::byte*>(reinterpret_cast<std::uintptr_t>(address) + bytes);
}

// Where the memory of a buffer is. The processor can read and write that of the host.
enum class MemoryKind : std::uint8_t { host };

// A view: the memory must outlive it, and so must the datatype unless the buffer is dense. One made
// for sending is only ever read.
class Buffer {
 public:
  Buffer() = default;
  Buffer(const void* address, std::size_t bytes) : start_(displaced(address, 0)), bytes_(bytes) {}
  Buffer(const void* address, std::size_t count, const Datatype& type,
         MemoryKind memory = MemoryKind::host)
      : start_(displaced(address, 0)),
        bytes_(count * type.size()),
        form_(reinterpret_cast<std::uintptr_t>(&type) | (type.is_dense() ? 0 : scattered_bit) |
              static_cast<std::uintptr_t>(memory)) {}

  // Whether they are the same bytes in the same order.
  bool operator==(const Buffer& other) const {
    return start_ == other.start_ && bytes_ == other.bytes_ &&
           scattered_type() == other.scattered_type();
  }

  std::size_t bytes() const { return bytes_; }
  // If so, start() is the packed data itself.
  bool is_dense() const { return (form_ & scattered_bit) == 0; }
  // Null for plain bytes. The program may free the type of a dense buffer once the call that was
  // given it has returned, so whoever needs it later takes a share of it during that call.
  const Datatype* type() const { return reinterpret_cast<const Datatype*>(form_ & ~low_bits); }
  const Datatype* scattered_type() const { return is_dense() ? nullptr : type(); }
  MemoryKind memory() const { return static_cast<MemoryKind>(form_ & memory_bits); }
  std::byte* start() const { return start_; }
  Buffer displaced_by(std::ptrdiff_t bytes) const {
    Buffer other = *this;
    other.start_ = displaced(start_, bytes);
    return other;
  }

  // Each copies the packed bytes from `position` on, which must lie within the buffer.
  void pack(std::size_t position, std::span<std::byte> into) const {
    if (into.empty()) return;
    // With a copy, the compiler may keep the caller's buffer in registers.
    if (!is_dense()) return Buffer(*this).gather(position, into);
    copy_bytes(into.data(), start_ + position, into.size());
  }
  template <auto copy_many = copy_many_bytes>
  void unpack(std::size_t position, std::span<const std::byte> from) const {
    if (from.empty()) return;
    if (!is_dense()) return scatter(position, from);
    copy_bytes<copy_many>(start_ + position, from.data(), from.size());
  }
  // Where the bytes of a buffer lie that is not dense.
  Run run() const {
    return Run::repeat(type()->layout(), bytes_ / type()->size(), type()->extent());
  }

 private:
  static constexpr std::uintptr_t memory_bits = 3, scattered_bit = 4, low_bits = 7;
  static_assert(alignof(Datatype) > low_bits);

  void gather(std::size_t position, std::span<std::byte> into) const;
  void scatter(std::size_t position, std::span<const std::byte> from) const;

  std::byte* start_ = nullptr;
  std::size_t bytes_ = 0;
  std::uintptr_t form_ = 0;  // The address of the type, and two more facts in its low bits.
};

void copy_between_layouts(const Buffer& from, const Buffer& to, std::size_t bytes);

// Copies as many packed bytes as both hold.
inline void copy(const Buffer& from, const Buffer& to) {
  const std::size_t bytes = std::min(from.bytes(), to.bytes());
  if (from.is_dense()) return to.unpack(0, {from.start(), bytes});
  if (to.is_dense()) return from.pack(0, {to.start(), bytes});
  copy_between_layouts(from, to, bytes);
}

}  // namespace pms
