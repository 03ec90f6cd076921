// A rank's TCP connections, and a thread that looks after them while the rank is elsewhere: it
// makes and answers calls, and writes what did not fit a socket at once.
//
// A pair of ranks has one connection, made when either first sends. If both call at the same time,
// the lower rank's call wins. Reading is left to the rank.
#pragma once

#include <map>
#include <mutex>
#include <set>

#include "base/doorbell.hpp"
#include "base/thread.hpp"
#include "job/job.hpp"

namespace pms {

class TcpConnections {
 public:
  // It rings the doorbell when there is news.
  TcpConnections(const Job& job, Doorbell& doorbell);
  ~TcpConnections();

  bool has_room(WorldRank to);
  // The bytes will get there without further calls.
  void send(WorldRank to, std::span<const std::byte> bytes);
  // Sends these on every connection, and takes no more calls. Returns the ranks at the far ends.
  std::vector<WorldRank> send_goodbye(std::span<const std::byte> bytes);
  bool is_calling();
  bool is_idle();

  // Adds the connections that have something to read.
  struct Line {
    WorldRank rank;
    int socket;
  };
  void find_readable(std::vector<Line>& lines) const;
  // The stream has ended. If that comes as a surprise, the job is aborted after a moment.
  void hang_up(Line line, bool expected);

  // For a rank that is about to sleep: there will be news when a connection is readable.
  bool take_news_and_listen();

 private:
  using Clock = std::chrono::steady_clock;

  struct Peer {
    Descriptor socket;
    std::vector<std::byte> unsent;
    std::optional<Connector> connector;
    std::optional<Clock::time_point> failing_since;
    Clock::time_point next_call;
  };

  void run();
  void watch(Poll& poll);
  void answer(PendingConnection caller);
  void call(WorldRank rank, Peer& peer, const Poll& poll);
  void connect(WorldRank rank, Peer& peer, Descriptor socket);
  void flush(Peer& peer);
  void tell_rank();

  const Job& job_;
  Doorbell& doorbell_;
  Descriptor readable_;  // An epoll set of all connections.
  Descriptor alarm_;     // Holds `readable_`, for one event at a time.
  EventFd wakeup_;
  std::atomic<bool> news_{false};

  std::mutex mutex_;  // Guards everything below.
  Acceptor acceptor_;
  std::map<WorldRank, Peer> peers_;
  std::set<WorldRank> busy_;  // Those with unsent bytes.
  std::optional<std::pair<Clock::time_point, std::string>> pending_loss_;
  bool leaving_ = false;
  bool closing_ = false;
  std::thread thread_;
};

}  // namespace pms
