// Pairs of connections that are joined end to end, and a thread that copies bytes between them
// unread. Each has its own flow control, so memory is bounded and a rank that takes nothing holds
// up nobody else.
#pragma once

#include <sys/epoll.h>

#include <chrono>
#include <list>
#include <mutex>
#include <span>
#include <vector>

#include "base/thread.hpp"
#include "job/route.hpp"

namespace pms {

class Circuits {
 public:
  Circuits();
  ~Circuits();

  // `onward` leads to the rank by that route.
  void join(Descriptor caller, Descriptor onward, int rank, const Route& route);
  // Resets those whose rank has another route now.
  void reset_unless_on(const std::vector<Route>& routes);

 private:
  using Clock = std::chrono::steady_clock;

  // One direction of a circuit.
  struct Leg {
    Descriptor from;
    Leg* back = nullptr;  // Its `from` is this leg's destination.
    std::vector<std::byte> unsent;
    bool may_end = false;  // The kernel has seen the end of the stream.
    bool ended = false;
    bool is_over() const { return ended && unsent.empty(); }
  };
  struct Circuit {
    std::array<Leg, 2> legs;
    int rank = 0;
    Route route;
  };

  void run();
  int await(std::span<epoll_event> events, bool may_wait);
  void pump(Leg& leg);
  void forget(const Leg& leg) const;
  void break_off(Leg& leg);

  Descriptor stirring_;  // An edge-triggered epoll set of all circuits' sockets.
  EventFd wakeup_;
  std::vector<std::byte> chunk_;
  Clock::time_point no_yield_until_;

  std::mutex mutex_;  // Guards everything below. Only the thread removes circuits.
  std::list<Circuit> circuits_;
  std::vector<Leg*> unfinished_;  // Legs that have had their turn but may have more to read.
  bool has_endings_ = false;
  bool closing_ = false;
  std::thread thread_;
};

}  // namespace pms
