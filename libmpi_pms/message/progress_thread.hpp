// Takes in frames while the program computes, so that other ranks' accesses to its windows
// complete.
//
// The thread sleeps on the link's doorbell, and a frame wakes it. If the program is making MPI
// calls it takes its frames itself, and a wake-up for each would only slow it down. So a thread
// that has found nothing to do stands by for a moment before it listens again. While the program
// waits in a call, the thread waits for the global lock.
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

  // It works only while it has users.
  void add_user();
  void remove_user() { --users_; }

  // A call of the program ends. Work that it leaves undone passes to the thread.
  void on_return(bool leaves_work) {
    has_been_called_ = true;
    if (leaves_work && is_listening_) link_.doorbell().ring();
  }
  // The program has slept on the doorbell, and so has disarmed it.
  void on_waking() const {
    if (is_listening_) link_.doorbell().interrupt();
  }

 private:
  void run();
  void listen();
  void stand_by(Timeout limit);
  void summon();

  Messenger& messenger_;
  Link& link_;
  int users_ = 0;
  bool has_been_called_ = false;  // Since the thread last looked.
  bool is_listening_ = false, is_closing_ = false;
  std::atomic<std::uint32_t> summons_{0};
  std::thread thread_;
};

}  // namespace pms
