// Keeps the program's signals out of a stretch of code.
#pragma once

#include <cerrno>
#include <csignal>

namespace pms {

// While it lasts, no call of this thread fails with EINTR, and a signal waits or goes to another
// thread. It is for calls that cannot simply be repeated, and for starting threads, which inherit
// the mask. It keeps errno.
class SignalsBlocked {
 public:
  SignalsBlocked() {
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before_);
  }
  SignalsBlocked(const SignalsBlocked&) = delete;
  SignalsBlocked& operator=(const SignalsBlocked&) = delete;
  ~SignalsBlocked() {
    const int reason = errno;
    pthread_sigmask(SIG_SETMASK, &before_, nullptr);
    errno = reason;
  }

 private:
  sigset_t before_{};
};

}  // namespace pms
