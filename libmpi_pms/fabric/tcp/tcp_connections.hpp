// A rank's TCP connections. The network thread makes and answers calls, and writes what did not fit
// a socket at once. Reading is left to the rank. Where no cable leads to a peer's host, the
// connection runs through the relays of the hosts between.
//
// A pair of ranks has one connection at a time, and the first is made when either first sends.
// Whoever finds it broken calls again, and so does the one who made it when its route changes.
// If both call at the same time, the lower rank's call wins.
#pragma once

#include <mutex>
#include <set>

#include "fabric/network_thread.hpp"
#include "net/handshake.hpp"
#include "tcp/session.hpp"

namespace pms {

class TcpConnections : public NetworkTransport {
 public:
  TcpConnections(const Job& job, const NetworkThread& thread);
  ~TcpConnections() override { acceptor_.listener().stop(); }

  std::span<std::byte> reserve(WorldRank to, std::size_t wanted) override;
  void commit(const FrameHeader& header) override;
  bool peek(Frame& frame) override;
  // The thread never touches the records that have passed their checks.
  void consume() override { latest_->session.consume(); }
  bool has_news() override;
  bool is_settled() override;
  bool try_to_leave() override;
  void watch(Poll& poll) override;
  void serve(const Poll& poll) override;

 protected:
  const Job& job_;

 private:
  using Clock = std::chrono::steady_clock;

  struct Peer {
    Peer(const Job& job, WorldRank far, std::pmr::memory_resource& memory)
        : rank(far), session(job.plan(), job.rank(), far, memory) {}
    bool has_left() const { return is_absent || session.is_over(); }

    WorldRank rank;
    Session session;
    Descriptor socket;
    bool was_connected = false;
    bool is_absent = false;  // It has said goodbye and gone.
    int looks_while_leaving = 0;

    std::optional<Connector> connector;
    std::optional<Route> route;  // Of this rank's call, and of the connection that came of it.
    // Each rank numbers its calls, so that one that has been overtaken can be told.
    std::uint32_t calls = 0, last_call_taken = 0;
    bool is_caller = false;
    Clock::time_point next_call;
    std::optional<Clock::time_point> failing_since, refused_since;
  };

  Peer& peer(WorldRank rank);
  void flush(Peer& peer);
  void take_in(Peer& peer);
  bool show(Peer& peer, Frame& frame);

  void drop_broken_connections();
  void follow_routes();
  bool takes_call(const Peer& peer, const Hello& hello) const;
  void answer(Handshake caller);
  void call(Peer& peer, const Poll& poll);
  void note_failed_call(Peer& peer);
  void connect(Peer& peer, Descriptor socket, std::uint64_t resume_at);
  void disconnect(Peer& peer);
  void need_thread(const Peer& peer);
  void tell_rank();

  const NetworkThread& thread_;
  EpollSet readable_, broken_;  // Both hold all connections. The second tells only of errors.
  std::atomic<bool> news_{false};

  // These are the rank's own.
  Peer* reserved_ = nullptr;
  Peer* latest_ = nullptr;  // No other has a whole frame that has been read.
  std::vector<WorldRank> to_read_;

  std::mutex mutex_;  // Guards everything below.
  Acceptor acceptor_;
  std::pmr::unsynchronized_pool_resource replay_memory_;
  std::deque<Peer> peers_;
  PerRank<Peer*> by_rank_;
  std::set<WorldRank> busy_;  // Those that lack a connection or have unsent bytes.
  Clock::time_point next_look_at_routes_;
  bool leaving_ = false;
};

}  // namespace pms
