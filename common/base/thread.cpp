#include "base/thread.hpp"

#include <sys/eventfd.h>

#include "base/error.hpp"

namespace pms {

EventFd::EventFd() : descriptor_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {
  if (!descriptor_) fail_with_errno("create an event descriptor");
}

void EventFd::give() const { eventfd_write(descriptor(), 1); }

void EventFd::clear() const {
  eventfd_t count = 0;
  eventfd_read(descriptor(), &count);
}

}  // namespace pms
