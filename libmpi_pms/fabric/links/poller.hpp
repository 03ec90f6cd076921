// The link of a job on several hosts. It gives each frame to the transport that serves its peer,
// and looks at all of them for frames that have come.
//
// Ranks of one host share memory. The others have tcp and, in an ofi job, libfabric before it.
#pragma once

#include "fabric/network_thread.hpp"
#include "shm/shm_link.hpp"

namespace pms {

class Poller final : public Link {
 public:
  explicit Poller(const Job& job);
  ~Poller() override { thread_.stop(); }

  std::span<std::byte> reserve(WorldRank to, std::size_t wanted) override;
  void commit(const FrameHeader& header) override { writing_->commit(header); }
  bool peek(Frame& frame) override;
  bool peek_nearby(Frame& frame) override;
  void consume() override { showing_->consume(); }
  Lease lease() override { return showing_->lease(); }

  bool has_news() override;
  Timeout room_retry() const override { return shm_.room_retry(); }
  bool is_settled() override { return std::ranges::all_of(networks_, &Transport::is_settled); }
  void leave() override;

 private:
  ShmLink shm_;
  NetworkThread thread_{shm_.doorbell()};
  NetworkTransports networks_;        // The best comes first, and the last reaches every rank.
  std::vector<Transport*> in_turns_;  // The same, in the order of the next look.
  Transport *writing_ = nullptr, *showing_ = nullptr;
  bool uses_inbox_ = host_ranks() > 1;  // A rank that is alone may yet send to itself.
  std::size_t looks_left_ = 0;
};

}  // namespace pms
