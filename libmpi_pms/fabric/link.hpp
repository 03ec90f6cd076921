// What every link gives the message layer: frames from any rank to any rank, reliably and in order
// for each pair. No call waits, except sleep_unless(). A rank that takes no frames holds up only
// those addressed to it.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cstddef>
#include <memory>
#include <span>

#include "base/doorbell.hpp"
#include "fabric/patience.hpp"
#include "job/job.hpp"

namespace pms {

class BoardShelf;
class PeerMemory;

// The link carries it without looking inside.
using FrameHeader = std::array<std::uint64_t, 3>;

// A link may keep a longer run of frames in step with its receiver.
inline constexpr std::size_t longest_burst = 256 * 1024UL;

// The right to go on reading a frame's payload where it lies.
class Lease {
 public:
  Lease() = default;
  Lease(std::atomic<std::uint8_t>& receipt, std::uint8_t loan) : receipt_(&receipt), loan_(loan) {}
  explicit operator bool() const { return receipt_ != nullptr; }
  // Pairs with the acquiring load with which the lender finds the memory free again.
  void end() const { receipt_->store(loan_, std::memory_order_release); }

 private:
  std::atomic<std::uint8_t>* receipt_ = nullptr;
  std::uint8_t loan_ = 0;
};

struct Frame {
  WorldRank source{};
  FrameHeader header{};
  std::span<const std::byte> payload;
};

class Link {
 public:
  static std::unique_ptr<Link> open(const Job& job);

  Link(const Link&) = delete;
  Link& operator=(const Link&) = delete;
  virtual ~Link() = default;

  // Starts a frame and returns room for up to `wanted` bytes of payload, and for some if any are
  // wanted. Fill all of it and commit(). Its data() is null if the link is full for now.
  virtual std::span<std::byte> reserve(WorldRank to, std::size_t wanted) = 0;
  virtual void commit(const FrameHeader& header) = 0;

  // Shows the next frame, if there is one, until consume().
  virtual bool peek(Frame& frame) = 0;
  virtual void consume() = 0;
  // Keeps the payload of the frame on show readable after consume(). Empty if the link cannot spare
  // the memory; the caller then makes a copy.
  virtual Lease lease() { return {}; }

  // Sleeps until a frame comes or another rank rings, unless `done` already holds. A rank that is
  // `waiting_for_room` also wakes to try again. May return early.
  template <class Done>
  void sleep_unless(Done done, bool waiting_for_room, Timeout limit = {}) {
    if (const Timeout retry = room_retry(); waiting_for_room && retry)
      limit = std::min(*retry, limit.value_or(*retry));
    doorbell().sleep_unless([&] { return has_news() || done(); }, limit);
  }
  virtual Waiting waiting() const = 0;

  // False while a frame still needs its destination to be running in order to leave this rank.
  virtual bool is_settled() { return true; }
  // Once this rank needs no more frames: returns when no other rank needs it to forward any.
  virtual void leave() {}

  // Null unless all ranks share memory. Without it, only mesh neighbours are directly linked.
  virtual BoardShelf* boards() { return nullptr; }
  virtual PeerMemory* peer_memory() { return nullptr; }

 protected:
  Link() = default;

 private:
  virtual Doorbell& doorbell() = 0;
  virtual bool has_news() = 0;
  // How soon to look for room again, on a link that does not ring when there is some.
  virtual Timeout room_retry() const { return {}; }
};

}  // namespace pms
