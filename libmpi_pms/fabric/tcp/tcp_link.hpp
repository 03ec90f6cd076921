// The link between hosts. Ranks on one host share memory, and the others get a TCP connection each.
// Where no cable leads to a rank's host, the connection runs through the relays of the hosts
// between.
#pragma once

#include "shm/shm_link.hpp"
#include "tcp/tcp_connections.hpp"

namespace pms {

class TcpLink final : public Link {
 public:
  explicit TcpLink(const Job& job);

  std::span<std::byte> reserve(WorldRank to, std::size_t wanted) override;
  void commit(const FrameHeader& header) override {
    writing_local_ ? local_.commit(header) : connections_.commit(header);
  }
  bool peek(Frame& frame) override;
  void consume() override { showing_local_ ? local_.consume() : connections_.consume(); }
  Lease lease() override { return showing_local_ ? local_.lease() : Lease(); }
  bool is_settled() override { return !connections_.is_calling(); }
  void leave() override;

 private:
  bool has_news() override { return connections_.take_news_and_listen() || local_.has_news(); }
  Timeout room_retry() const override { return local_.room_retry(); }

  const Job& job_;
  ShmLink local_;
  TcpConnections connections_;

  bool writing_local_ = false, showing_local_ = false;
  unsigned looks_ = 0;
};

}  // namespace pms
