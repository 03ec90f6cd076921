// memcpy for the data of messages.
//
// Above 2 KiB the C library may copy with `rep movsb`. AMD's Zen 3 and Zen 4 run that at a
// fifteenth of its speed if the target lies 1 to 31 bytes further into its page than the source
// (glibc's bug 30994), and a long array from malloc starts 16 bytes into its page. Zen 5 loses a
// third or more up to 63 bytes, and a little up to 500.
#pragma once

#include <cstddef>
#include <cstring>

namespace pms {

// How far into a page the memory starts through which long messages pass. Arrays mostly start
// near the beginning of one, so neither copy is then slow.
inline constexpr std::size_t staging_offset = 2048;

// More than 2 KiB.
void copy_many_bytes(std::byte* to, const std::byte* from, std::size_t bytes);

// The same into memory that no other core has in its cache.
void copy_many_bytes_in(std::byte* to, const std::byte* from, std::size_t bytes);

template <auto copy_many = copy_many_bytes>
inline void copy_bytes(std::byte* to, const std::byte* from, std::size_t bytes) {
  if (bytes == sizeof(double)) return void(std::memcpy(to, from, sizeof(double)));
  if (bytes > 2048) return copy_many(to, from, bytes);
  std::memcpy(to, from, bytes);
}

}  // namespace pms
