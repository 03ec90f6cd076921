// A rank's traffic through libfabric: which ranks it reaches, the order of their frames, and
// credit.
//
// A rank that has been given another's card sends it a probe, which carries its own. Any packet
// shows that the fabric joins the two, so from then on its receiver sends its frames that way.
//
// Frames are numbered, together with those that went by TCP before. So they are shown in order,
// whichever way they came and in whatever order the provider completes them.
//
// A rank may have a window of bytes on the way to each other rank. Whoever polls takes in all that
// comes, so a rank that consumes nothing holds up neither probes nor RDMA.
//
// A rank that is exchanging messages polls for itself, and a wake-up for each would only slow it
// down. So the network thread stands by, and looks now and then whether the rank has polled. Once
// it has not, the thread takes over, and sleeps on the provider's descriptor between events.
#pragma once

#include <mutex>

#include "fabric/network_thread.hpp"
#include "ofi/packet.hpp"
#include "ofi/rma_operations.hpp"

namespace pms {

class OfiConnections final : public NetworkTransport, public Rdma {
 public:
  OfiConnections(const Job& job, const NetworkThread& thread);
  ~OfiConnections() override;

  const FabricCard& card() const { return card_; }
  void introduce(WorldRank rank, const FabricCard& card);
  int ranks_reached() const { return ranks_reached_.load(std::memory_order_relaxed); }
  void count_sent_by_tcp(WorldRank to);
  void count_consumed_by_tcp(WorldRank from);

  std::span<std::byte> reserve(WorldRank to, std::size_t wanted) override;
  void commit(const FrameHeader& header) override;
  bool peek(Frame& frame) override;
  void consume() override;
  bool has_news() override;
  void watch(Poll& poll) override { poll.wake_within(until_next_look_); }
  void serve(const Poll& /*poll*/) override;

  // From now on no further rank is reached, and errors are expected. Returns the ranks that may
  // reach this one, which include all that it reaches.
  std::vector<WorldRank> begin_to_leave();

  std::size_t shortest_message() const override { return rma_.shortest_message(); }
  bool reaches(WorldRank rank) override;
  std::optional<RemoteAddress> expose(std::span<std::byte> bytes, Access access) override;
  void withdraw(RemoteAddress start) override;
  bool start(const Transfer& transfer, const FrameHeader& when_done) override;

 private:
  using Clock = std::chrono::steady_clock;

  // A frame that is not consumed yet. Its payload is in its packet or in a copy.
  struct Arrival {
    Frame frame;
    std::uint32_t cost = 0;
    Packet* packet = nullptr;
    std::vector<std::byte> copy;
    ListNode<Arrival> links;
  };

  struct Peer {
    bool is_introduced = false, is_reached = false, is_awaited_for_room = false;
    std::optional<fi_addr_t> address;
    std::uint64_t token = 0;
    std::size_t most_payload = 0;
    int packets_leaving = 0;
    std::uint32_t next_out = 0, next_in = 0;
    // Sums of the costs of frames: to the peer, and from it.
    std::uint32_t sent = 0, acknowledged = 0, consumed = 0, reported = 0;
    std::map<std::uint32_t, Arrival*> early;
  };

  struct Probe {
    Packet* unsent = nullptr;
    Clock::time_point began, next_try;
  };

  Peer& peer_of(WorldRank rank);
  bool learn_address(WorldRank rank, const FabricCard& card);
  void advance_probes();
  void give_up(WorldRank rank, const std::string& cause);
  static bool has_room(const Peer& peer);
  void address_packet(Packet& packet, WorldRank to, PacketHeader::Kind kind, std::size_t bytes);
  void send(Packet& packet);
  void send_credit(WorldRank to);
  void post_receive(Packet& packet);
  void poll();
  void on_error(const FabricCompletion& completion);
  void on_sent(Packet& packet);
  bool on_received(Packet& packet, std::size_t bytes);
  bool keep_frame(Peer& peer, Packet& packet, std::size_t payload_bytes);
  void show_early_frames(Peer& peer);
  void show(Arrival& arrival);
  void tell_of_room(Peer& peer);
  bool needs_polling() const { return endpoint_.needs_polling() || !probes_.empty(); }
  bool should_stay_awake();
  void leave_rest_to_thread();
  void rouse_thread();
  bool prepare_to_sleep();

  const Job& job_;
  const NetworkThread& thread_;
  FabricCard card_;
  std::atomic<int> ranks_reached_{0};
  std::atomic<bool> has_rank_polled_{false};  // Since the thread last looked.
  std::atomic<bool> is_thread_dozing_{false};
  std::chrono::milliseconds until_next_look_{};  // The thread's own.

  std::mutex mutex_;  // Guards everything below, and so all calls of libfabric.
  RdmEndpoint endpoint_;
  PacketPool packets_{endpoint_};
  RmaOperations rma_{endpoint_};
  std::vector<std::unique_ptr<Peer>> peers_;
  std::map<WorldRank, Probe> probes_;  // Those that await an answer.
  Pool<Arrival> arrivals_;
  IntrusiveList<Arrival, &Arrival::links> ready_;
  // So many more frames may wait in their packets. Others are copied, so receives are always
  // posted.
  std::size_t packets_to_spare_ = 0;
  Packet* reserved_ = nullptr;
  bool has_new_room_ = false, has_warned_ = false, is_leaving_ = false;
  bool is_listening_ = false;
  bool has_had_traffic_ = false;  // Since the rank last wanted to sleep.
  Clock::time_point awake_until_;
  std::optional<std::pair<Clock::time_point, std::string>> pending_loss_;
  std::uint64_t frames_by_fabric_ = 0, frames_by_tcp_ = 0;
};

}  // namespace pms
