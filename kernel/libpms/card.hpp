// One node's communication card as its driver presents it: one write buffer for all directions and
// a read buffer for each. A packet leaves when the neighbour's read buffer is empty.
#pragma once

#include <cstddef>
#include <memory>
#include <span>

#include "base/doorbell.hpp"
#include "driver/pms_ioctl.h"
#include "job/job.hpp"

namespace pms {

inline constexpr std::size_t word_bytes = 2;
inline constexpr std::size_t packet_bytes = PMS_PACKET_BYTES;

// A set of things to wait for.
using CardEvents = unsigned;
constexpr CardEvents packet_from(Direction direction) { return 1U << index(direction); }
inline constexpr CardEvents any_packet = (1U << directions.size()) - 1;
inline constexpr CardEvents write_buffer_empty = any_packet + 1;
constexpr CardEvents failure_of(Direction direction) { return packet_from(direction) << 8; }
inline constexpr CardEvents any_failure = any_packet << 8;

// "the cable from s000 to s001 (direction 4, +z)"
std::string cable_name(const Mesh& mesh, Node node, Direction direction);
// What to say after that name of a cable that has failed with the driver's `error`.
std::string cable_fault(int error);

// Calls do not overlap, except that one thread may be in wait() meanwhile.
//
// A cable that has failed stays so until it is reset or the card is closed. The packet that was
// waiting for it is dropped, and the other cables go on working.
class Card {
 public:
  // The emulator's or the driver's, as the job's link says. Its buffers start empty.
  static std::unique_ptr<Card> open(const Job& job);

  Card(const Card&) = delete;
  Card& operator=(const Card&) = delete;
  virtual ~Card() = default;

  // Copies a whole number of words, at most `packet_bytes`, into the write buffer. False if that is
  // full. Throws if the cable has failed.
  bool write(Direction to, std::span<const std::byte> packet);
  // The same, but false if the cable has failed too.
  bool offer(Direction to, std::span<const std::byte> packet) {
    return try_write(to, packet).value_or(false);
  }
  // Moves bytes out of a read buffer and returns how many: 0 if it is empty. Throws if it is empty
  // and the cable has failed.
  std::size_t read(Direction from, std::span<std::byte> into);

  virtual CardEvents events() const = 0;
  // Sleeps until one of `wanted` holds or interrupt() has been called. May return early.
  virtual void wait(CardEvents wanted, Timeout timeout) = 0;
  virtual void interrupt() = 0;
  // Waits until one of `wanted` holds, and returns those that do: none if the time has run out.
  CardEvents await(CardEvents wanted, std::chrono::milliseconds limit);

  struct CableState {
    int error = 0;  // As the driver's errno.
    std::uint64_t repeats = 0;
    bool has_carrier = false;
  };
  virtual CableState cable_state(Direction direction) const = 0;
  // Drops the packet that waits for a cable, and clears the cable's failure. The packet may have
  // arrived all the same. False if the card is gone, or its driver is too old for this.
  virtual bool reset(Direction direction) = 0;
  // Lets an unplugged or silent cable fail sooner than usual.
  virtual void shorten_timeout(std::chrono::milliseconds /*limit*/) {}
  std::string cable_name(Direction direction) const {
    return pms::cable_name(mesh_, node_, direction);
  }
  // Throws the error of the first cable that has failed according to `events`, if any has.
  void throw_failure(CardEvents events) const;

 protected:
  explicit Card(const Job& job) : mesh_(job.mesh()), node_(job.node()) {}
  Node node() const { return node_; }

 private:
  // Each returns nothing if the cable has failed.
  virtual std::optional<bool> try_write(Direction to, std::span<const std::byte> packet) = 0;
  virtual std::optional<std::size_t> try_read(Direction from, std::span<std::byte> into) = 0;
  [[noreturn]] void fail_on(Direction direction) const;

  Mesh mesh_;
  Node node_;
};

}  // namespace pms
