// One node's communication card as its driver presents it: one write buffer for all directions and
// a read buffer for each. A packet leaves when the neighbour's read buffer is empty.
#pragma once

#include <cstddef>
#include <span>

#include "base/doorbell.hpp"
#include "mesh/mesh.hpp"

namespace pms {

inline constexpr std::size_t word_bytes = 2;
inline constexpr std::size_t packet_bytes = 64 * 1024UL;

// A set of things to wait for.
using CardEvents = unsigned;
constexpr CardEvents packet_from(Direction direction) { return 1U << index(direction); }
inline constexpr CardEvents any_packet = (1U << directions.size()) - 1;
inline constexpr CardEvents write_buffer_empty = any_packet + 1;

// Calls do not overlap, except that one thread may be in wait() meanwhile.
class Card {
 public:
  Card() = default;
  Card(const Card&) = delete;
  Card& operator=(const Card&) = delete;
  virtual ~Card() = default;

  // Copies a whole number of words, at most `packet_bytes`, into the write buffer. False if that is
  // full. Throws if a cable has failed.
  virtual bool write(Direction to, std::span<const std::byte> packet) = 0;
  // Moves bytes out of a read buffer and returns how many: 0 if it is empty.
  virtual std::size_t read(Direction from, std::span<std::byte> into) = 0;

  // Throws if a cable has failed.
  virtual CardEvents events() const = 0;
  // Sleeps until one of `wanted` holds or interrupt() has been called. May return early.
  virtual void wait(CardEvents wanted, Timeout timeout) = 0;
  virtual void interrupt() = 0;
};

}  // namespace pms
