// The link between hosts. Ranks on one host share memory, and the others get a TCP connection each.
// Where no cable leads to a rank's host, the connection runs through the relays of the hosts
// between.
#pragma once

#include "shm/shm_link.hpp"
#include "tcp/frame_stream.hpp"
#include "tcp/tcp_connections.hpp"

namespace pms {

class TcpLink final : public Link {
 public:
  explicit TcpLink(const Job& job);

  std::span<std::byte> reserve(WorldRank to, std::size_t wanted) override;
  void commit(const FrameHeader& header) override;
  bool peek(Frame& frame) override;
  void consume() override;
  Lease lease() override { return showing_local_ ? local_.lease() : Lease(); }
  bool is_settled() override { return !connections_.is_calling(); }
  void leave() override;

 private:
  using Line = TcpConnections::Line;

  FrameReader& reader(WorldRank rank) { return readers_[index(rank)]; }
  bool show(WorldRank from, Frame& frame);
  void take_in(Line line);
  bool peek_remote(Frame& frame);

  Doorbell& doorbell() override { return local_.doorbell(); }
  bool has_news() override { return connections_.take_news_and_listen() || local_.has_news(); }
  Timeout room_retry() const override { return local_.room_retry(); }

  const Job& job_;
  ShmLink local_;
  TcpConnections connections_;

  std::optional<WorldRank> destination_;  // Of the frame being written, unless that is local.
  std::size_t payload_bytes_ = 0;
  std::unique_ptr<std::byte[]> outgoing_;

  std::vector<FrameReader> readers_;
  std::vector<Line> readable_;
  std::optional<Line> latest_;  // No other connection has a whole frame in its reader.
  bool showing_local_ = false;
  unsigned looks_ = 0;
};

}  // namespace pms
