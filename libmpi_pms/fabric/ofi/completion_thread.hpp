// Polls libfabric while the rank does not, and wakes the rank when it sleeps.
//
// A rank that is exchanging messages polls for itself, and a wake-up for each would only slow it
// down. So the thread stands by, and looks now and then whether the rank has polled. Once it has
// not, the thread takes over, and sleeps on the provider's descriptor between events.
#pragma once

#include <functional>
#include <mutex>

#include "base/doorbell.hpp"
#include "base/thread.hpp"
#include "job/job.hpp"

namespace pms {

class CompletionThread {
 public:
  // What the thread waits for after it has polled.
  enum class Next : std::uint8_t { nothing, a_moment, the_descriptor };

  // `descriptor` may be negative. `poll` calls listen() if it has prepared for a wait.
  CompletionThread(const Job& job, int descriptor, Doorbell& doorbell, std::function<Next()> poll);
  CompletionThread(const CompletionThread&) = delete;
  CompletionThread& operator=(const CompletionThread&) = delete;
  ~CompletionThread();

  void note_poll() {
    polls_.store(polls_.load(std::memory_order_relaxed) + 1, std::memory_order_relaxed);
  }
  // The doorbell will ring when the descriptor is next readable.
  void listen();
  // The rank has taken events itself. Each further one would wake the thread for nothing.
  void stand_by();
  // There is work that the descriptor will not tell of.
  void rouse() {
    if (is_dozing_.load() && is_dozing_.exchange(false)) wakeup_.give();
  }

 private:
  void run();
  void detach();
  bool wait(std::chrono::milliseconds limit);

  int descriptor_;
  Doorbell& doorbell_;
  std::function<Next()> poll_;
  std::chrono::milliseconds between_looks_;
  Descriptor events_;  // An epoll set.
  EventFd wakeup_;
  std::atomic<std::uint32_t> polls_{0};
  std::atomic<bool> is_listening_{false}, is_dozing_{false}, is_closing_{false};
  std::mutex mutex_;  // Guards the next member, and the descriptor's place in the set.
  bool is_attached_ = false;
  std::thread thread_;
};

}  // namespace pms
