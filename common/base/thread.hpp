// Threads that work in the background.
#pragma once

#include <sys/eventfd.h>

#include <cerrno>
#include <system_error>
#include <thread>

#include "base/descriptor.hpp"
#include "base/error.hpp"
#include "base/signal_mask.hpp"

namespace pms {

// A thread inherits its signal mask, and the program's signals are not for ours.
template <class Body>
std::thread thread_without_signals(Body body) {
  const SignalsBlocked blocked;
  try {
    return std::thread(std::move(body));
  } catch (const std::system_error& error) {
    errno = error.code().value();
    fail_with_errno("start a thread");
  }
}

// A descriptor by which one thread wakes another from poll().
class EventFd {
 public:
  EventFd() : descriptor_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {
    if (!descriptor_) fail_with_errno("create an event descriptor");
  }
  int descriptor() const { return descriptor_.get(); }
  void give() const { eventfd_write(descriptor(), 1); }
  void clear() const {
    eventfd_t count = 0;
    eventfd_read(descriptor(), &count);
  }

 private:
  Descriptor descriptor_;
};

}  // namespace pms
