// Moves messages and serves windows while the program computes. It starts when a call first leaves
// a transfer open, and sleeps while there is none.
//
// A program that is making MPI calls takes its frames itself, and a wake-up for each would only
// slow it down. So the thread first stands by, and looks now and then whether the program has
// polled the link. Once it has not, the thread takes over: it does what there is to do, and then
// sleeps on the link's doorbell. Each look costs a switch of threads, so the looks become rarer for
// as long as no other rank has needed the thread.
#pragma once

#include <thread>

#include "fabric/link.hpp"

namespace pms {

class Messenger;

// All but the destructor are called with the global lock held.
class ProgressThread {
 public:
  ProgressThread(Messenger& messenger, Link& link);
  ProgressThread(const ProgressThread&) = delete;
  ProgressThread& operator=(const ProgressThread&) = delete;
  ~ProgressThread();

  // Until the open transfers have ended.
  void engage() {
    if (!is_engaged_.load(std::memory_order_relaxed)) summon();
  }
  // While it has users, requests may come unannounced.
  void add_user();
  void remove_user() { --users_; }

  // A call of the program ends with work undone, for which no frame may come.
  void hand_over() const {
    if (is_listening_.load(std::memory_order_relaxed)) link_.doorbell().ring();
  }

 private:
  struct Listening {
    Doorbell::Ticket ticket;
    Timeout limit;
  };

  void run();
  bool is_program_away(std::uint32_t polls_before);
  std::optional<Listening> serve();
  std::chrono::microseconds longest_interval() const;
  void summon();

  Messenger& messenger_;
  Link& link_;
  int slowdown_;
  std::chrono::microseconds interval_;  // Between looks.
  std::atomic<int> users_{0};
  std::atomic<bool> is_engaged_{true}, is_listening_{false}, is_closing_{false};
  std::atomic<std::uint32_t> summons_{0};
  std::thread thread_;
};

}  // namespace pms
