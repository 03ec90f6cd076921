// The link between hosts on libfabric. It holds a tcp link, through which ranks on one host share
// memory, and which carries the frames of any other pair until the fabric is known to join them.
//
// The first frame that a rank sends another by TCP is its FabricCard. The last is a farewell,
// because a rank must keep its endpoint open until its peers have all that they need from it.
#pragma once

#include "ofi/ofi_connections.hpp"

namespace pms {

class OfiLink final : public Link {
 public:
  explicit OfiLink(const Job& job);

  std::span<std::byte> reserve(WorldRank to, std::size_t wanted) override;
  void commit(const FrameHeader& header) override;
  bool peek(Frame& frame) override;
  void consume() override;
  Lease lease() override { return is_showing_fabric_ ? Lease() : tcp_->lease(); }

  bool has_news() override;
  Timeout room_retry() const override { return tcp_->room_retry(); }
  bool is_settled() override { return tcp_->is_settled(); }
  void leave() override;

 private:
  // What has passed between this rank and one on another host, by TCP.
  struct Greetings {
    bool has_our_card = false, has_said_farewell = false;
    std::optional<std::uint64_t> token;  // From its card.
  };

  OfiLink(const Job& job, std::unique_ptr<Link> tcp);
  OfiLink(const Job& job, std::unique_ptr<Link>& tcp, std::unique_ptr<OfiConnections> fabric);
  bool is_local(WorldRank rank) const { return job_.host_of(rank) == job_.host_of(job_.rank()); }
  std::span<std::byte> reserve_on_tcp(WorldRank to, std::size_t wanted);
  bool take_greeting(const Frame& frame);
  bool is_tcp_due();
  bool peek_tcp(Frame& frame);

  const Job& job_;
  std::unique_ptr<Link> tcp_;
  std::unique_ptr<OfiConnections> fabric_;
  std::map<WorldRank, Greetings> greetings_;
  bool shares_host_ = false;

  WorldRank destination_{}, tcp_source_{};  // Of the frames being written and on show.
  bool is_writing_fabric_ = false, is_showing_fabric_ = false;
  unsigned looks_ = 0;
  std::chrono::steady_clock::time_point next_look_at_tcp_;
};

}  // namespace pms
