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

// A view: the memory and the datatype must outlive it. One made for sending is only ever read.
class Buffer {
 public:
  Buffer() = default;
  Buffer(const void* address, std::size_t bytes) : start_(displaced(address, 0)), bytes_(bytes) {}
  Buffer(const void* address, std::size_t count, const Datatype& type)
      : start_(displaced(address, 0)),
        bytes_(count * type.size()),
        type_(type.is_dense() ? nullptr : &type) {}

  bool operator==(const Buffer&) const = default;

  std::size_t bytes() const { return bytes_; }
  // If so, start() is the packed data itself.
  bool is_dense() const { return type_ == nullptr; }
  const Datatype* scattered_type() const { return type_; }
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
  Run run() const { return Run::repeat(type_->layout(), bytes_ / type_->size(), type_->extent()); }

 private:
  void gather(std::size_t position, std::span<std::byte> into) const;
  void scatter(std::size_t position, std::span<const std::byte> from) const;

  std::byte* start_ = nullptr;
  std::size_t bytes_ = 0;
  const Datatype* type_ = nullptr;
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
