// The link over a node's six cables. A thread of its own keeps the card's read buffers empty and
// forwards other nodes' frames, whatever the rank is doing.
#pragma once

#include <chrono>
#include <mutex>
#include <thread>

#include "card/cable_monitor.hpp"
#include "fabric/link.hpp"
#include "libpms/card.hpp"

namespace pms {

class CardLink final : public Link {
 public:
  CardLink(const Job& job, std::unique_ptr<Card> card);
  ~CardLink() override;

  std::span<std::byte> reserve(WorldRank to, std::size_t wanted) override;
  void commit(const FrameHeader& header) override;
  bool peek(Frame& frame) override;
  void consume() override;
  void leave() override;

 private:
  using Clock = std::chrono::steady_clock;

  void relay();
  void stop_relay();
  bool awaits_room() const;
  CardEvents awaited_events() const;
  Timeout longest_sleep() const;
  void serve_card();
  void move_packets();
  void send_packets(CardEvents events);
  void check_for_silence();
  void warn_neighbours(std::string_view cause);
  void serve_card_for_rank();

  bool has_news() override { return news_.exchange(false); }

  const Job& job_;
  std::vector<WorldRank> rank_on_node_;
  Node destination_{};
  std::span<std::byte> reserved_;
  std::vector<std::byte> outgoing_;

  PaddedDoorbell own_doorbell_;
  std::atomic<bool> news_{false};  // A frame or credit has come since the rank last went to sleep.

  std::mutex mutex_;  // Guards everything below.
  std::unique_ptr<Card> card_;
  Router router_;
  torus::CableMonitor monitor_;
  std::vector<std::byte> incoming_;
  CardEvents relay_awaits_ = any_packet;
  bool relay_ticks_ = false;
  std::optional<Clock::time_point> start_deadline_;  // Until every neighbour has been heard.
  bool closing_ = false;
  std::thread relay_;
};

}  // namespace pms
