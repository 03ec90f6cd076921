// The tcp transport of an ofi job. It carries a pair's frames until the fabric is known to join
// them, and tells the fabric of each, so that all keep their order.
//
// The first frame that a rank sends another by TCP is its FabricCard. The last is a farewell,
// because a rank must keep its endpoint open until its peers have all that they need from it.
#pragma once

#include "ofi/ofi_connections.hpp"
#include "tcp/tcp_connections.hpp"

namespace pms {

class OfiOverTcp final : public TcpConnections {
 public:
  OfiOverTcp(const Job& job, const NetworkThread& thread, OfiConnections& fabric)
      : TcpConnections(job, thread), fabric_(fabric) {}

  std::span<std::byte> reserve(WorldRank to, std::size_t wanted) override;
  void commit(const FrameHeader& header) override;
  bool peek(Frame& frame) override;
  void consume() override;
  bool has_news() override;
  bool try_to_leave() override;

 private:
  // What has passed between this rank and another.
  struct Greetings {
    bool has_our_card = false, has_said_farewell = false;
    std::optional<std::uint64_t> token;  // From its card.
  };

  bool take_greeting(const Frame& frame);

  OfiConnections& fabric_;
  std::map<WorldRank, Greetings> greetings_;
  WorldRank destination_{}, source_{};  // Of the frames being written and on show.
  std::chrono::steady_clock::time_point next_look_;
  // Once the rank leaves: the farewells that it owes, and those that it awaits.
  std::optional<std::vector<WorldRank>> unsaid_;
  std::vector<WorldRank> unheard_;
};

}  // namespace pms
