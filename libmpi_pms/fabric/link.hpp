// The contract between the message layer and a link. links/conformance_test.cpp holds every link
// to it.
//
// A link carries frames. A frame is a header of 24 bytes and a payload, and the link looks inside
// neither.
//
// 1. Any rank can send to any rank, itself included. Where no cable joins the two, the link
//    forwards the frame, whatever the programs on the way are doing.
// 2. The frames from one rank to another arrive whole, once, and in order. A link that cannot keep
//    this promise ends the job with the cause.
// 3. A payload of up to `whole_payload_bytes` goes in one frame. For a longer one the link may
//    grant less room than was asked for, but never none.
// 4. A link's memory is bounded, so it refuses frames when it is full. A rank that takes no frames
//    holds up only those that are addressed to it.
// 5. No call waits, except sleep_unless() and leave(). A frame that comes ends a sleep.
// 6. Only one thread at a time calls a link. Another may meanwhile sleep on its doorbell.
//
// The layers above ask a peer's endpoint or the job's capabilities, and never the kind of link.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <span>

#include "base/doorbell.hpp"
#include "fabric/capabilities.hpp"
#include "job/job.hpp"

namespace pms {

using FrameHeader = std::array<std::uint64_t, 3>;

// The right to go on reading a frame's payload in the link's own buffer. The buffer's generation
// counts its uses, so that the sender can tell this release from an earlier one.
class Lease {
 public:
  Lease() = default;
  Lease(std::atomic<std::uint8_t>& released, std::uint8_t generation)
      : released_(&released), generation_(generation) {}

  explicit operator bool() const { return released_ != nullptr; }
  // Pairs with the acquiring load with which the sender finds the buffer free again.
  void end() const { released_->store(generation_, std::memory_order_release); }

 private:
  std::atomic<std::uint8_t>* released_ = nullptr;
  std::uint8_t generation_ = 0;
};

struct Frame {
  WorldRank source{};
  FrameHeader header{};
  std::span<const std::byte> payload;
};

// One way of carrying frames: shm, tcp, ofi or card.
class Transport {
 public:
  Transport() = default;
  Transport(const Transport&) = delete;
  Transport& operator=(const Transport&) = delete;
  virtual ~Transport() = default;

  // Starts a frame, and returns room for up to `wanted` bytes of payload. Fill all of it, and then
  // commit(). If the link is full for now, data() is null and no frame has been started.
  virtual std::span<std::byte> reserve(WorldRank to, std::size_t wanted) = 0;
  virtual void commit(const FrameHeader& header) = 0;

  // Shows the next frame, if there is one. It stays valid until consume(), also while the rank
  // sends.
  virtual bool peek(Frame& frame) = 0;
  virtual void consume() = 0;
  // Keeps the payload of the frame on show readable after consume(). Empty if the link cannot spare
  // the memory; the caller then makes a copy.
  virtual Lease lease() { return {}; }

  // For a rank that is about to sleep. If it is false, the doorbell will ring for the next frame.
  virtual bool has_news() = 0;
  // False while a frame still needs its destination to be running in order to leave this rank.
  virtual bool is_settled() { return true; }
};

struct alignas(line_pair) PaddedDoorbell : Doorbell {};

// All that a rank has of the fabric. A job's only transport is its link, and so pays nothing for
// the others. Several are siblings under links/poller.hpp.
class Link : public Transport {
 public:
  const Capabilities& capabilities() const { return capabilities_; }
  // As in Endpoints.
  const PeerEndpoint& endpoint(WorldRank rank) const { return endpoints_[rank]; }
  int host_of(WorldRank rank) const { return endpoints_.host_of(rank); }
  int host_ranks() const { return endpoints_.host_ranks(); }

  // The same as peek(), but it looks only at shared memory, which takes no system call.
  virtual bool peek_nearby(Frame& /*frame*/) { return false; }

  // Sleeps until a frame comes or another rank rings, unless `done` already holds. May return
  // early.
  template <class Done>
  void sleep_unless(Done done, Timeout limit = {}) {
    doorbell().sleep_unless([&] { return has_news() || done(); }, limit);
  }
  // For a thread that lets others use the link while it sleeps.
  Doorbell& doorbell() const { return *doorbell_; }
  // Rings the doorbell of a rank that shares memory with this one.
  void wake(WorldRank rank) const { doorbells_[endpoints_.host_rank(rank)].ring(); }
  // How soon to look for room again, on a link that does not ring when there is some.
  virtual Timeout room_retry() const { return {}; }

  // Once this rank needs no more frames: returns when no other rank needs it to forward any.
  virtual void leave() {}

 protected:
  Link(const Job& job, const Capabilities& capabilities)
      : endpoints_(job), capabilities_(capabilities) {}

  PaddedDoorbell* doorbells_ = nullptr;  // By host rank.
  Doorbell* doorbell_ = nullptr;
  Endpoints endpoints_;
  Capabilities capabilities_;
};

}  // namespace pms
