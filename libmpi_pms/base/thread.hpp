// Threads that work in the background.
#pragma once

#include <csignal>
#include <thread>

#include "base/descriptor.hpp"

namespace pms {

// A thread inherits its signal mask, and the program's signals are not for ours.
template <class Body>
std::thread thread_without_signals(Body body) {
  struct Mask {
    Mask() {
      sigset_t all;
      sigfillset(&all);
      pthread_sigmask(SIG_SETMASK, &all, &before);
    }
    ~Mask() { pthread_sigmask(SIG_SETMASK, &before, nullptr); }
    sigset_t before{};
  } const mask;
  return std::thread(std::move(body));
}

// A descriptor by which one thread wakes another from poll().
class Nudge {
 public:
  Nudge();
  int descriptor() const { return descriptor_.get(); }
  void give() const;
  void clear() const;

 private:
  Descriptor descriptor_;
};

}  // namespace pms
