#include "streams/signals.hpp"

#include <strings.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstring>

#include "base/error.hpp"

namespace pms {

bool ends_job(int number) { return number == SIGHUP || number == SIGINT || number == SIGTERM; }

bool reaches_ranks(int number) {
  constexpr std::array cannot_be_caught{SIGKILL, SIGSTOP};
  constexpr std::array own_faults{SIGILL, SIGTRAP, SIGBUS, SIGFPE, SIGSEGV};
  constexpr std::array own_affairs{SIGCHLD, SIGPIPE, SIGQUIT, SIGTTIN, SIGTTOU};
  const auto is_among = [number](const auto& list) {
    return std::ranges::count(list, number) != 0;
  };
  const bool is_libcs = number > SIGSYS && number < SIGRTMIN;
  return !is_among(cannot_be_caught) && !is_among(own_faults) && !is_among(own_affairs) &&
         !is_libcs;
}

std::optional<int> signal_named(const std::string& name) {
  const char* bare = name.c_str() + (strncasecmp(name.c_str(), "SIG", 3) == 0 ? 3 : 0);
  for (int number = 1; number <= SIGRTMAX; ++number) {
    const char* known = sigabbrev_np(number);
    if (name == std::to_string(number) || (known != nullptr && strcasecmp(bare, known) == 0))
      return number;
  }
  return std::nullopt;
}

Signals::Signals() {
  std::signal(SIGCHLD, SIG_DFL);
  sigset_t set;
  sigemptyset(&set);
  for (int number = 1; number <= SIGRTMAX; ++number) {
    if (!reaches_ranks(number) && number != SIGCHLD && number != SIGQUIT) continue;
    struct sigaction action{};
    sigaction(number, nullptr, &action);
    // Ignoring SIGCONT does not keep it from waking a process.
    if (action.sa_handler != SIG_IGN || number == SIGCONT) sigaddset(&set, number);
  }
  descriptor_ = Descriptor(signalfd(-1, &set, SFD_CLOEXEC | SFD_NONBLOCK));
  if (!descriptor_) fail_with_errno("watch for signals");
  // While these are blocked, the call that would raise them fails instead.
  for (const int number : {SIGPIPE, SIGTTIN, SIGXFSZ}) sigaddset(&set, number);
  sigprocmask(SIG_BLOCK, &set, nullptr);
}

void Signals::release() {
  sigset_t set;
  sigemptyset(&set);
  for (const int number : {SIGHUP, SIGINT, SIGQUIT, SIGTERM}) sigaddset(&set, number);
  pthread_sigmask(SIG_UNBLOCK, &set, nullptr);
}

std::optional<int> Signals::next() const {
  signalfd_siginfo signal{};
  while (read(descriptor_.get(), &signal, sizeof signal) == sizeof signal) {
    // A SIGXFSZ that one of our own writes has raised is not for the ranks.
    if (static_cast<pid_t>(signal.ssi_pid) != getpid()) return signal.ssi_signo;
  }
  return std::nullopt;
}

}  // namespace pms
