#include "observers/idle_threads.hpp"

#include <dirent.h>
#include <fcntl.h>
#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstdlib>
#include <ctime>
#include <memory>
#include <set>

#include "base/descriptor.hpp"
#include "base/text.hpp"
#include "job/profile.hpp"

namespace pms {
namespace {

// A thread is idle if it waits with no time limit, on a futex that no other process shares, for
// another thread's end, or for a signal.
enum class Idleness : std::uint8_t { none, on_futex, joining, awaiting_signal };

bool awaits_signal(long call, long third_argument) {
#ifdef SYS_pause
  if (call == SYS_pause) return true;
#endif
  return call == SYS_rt_sigsuspend || (call == SYS_rt_sigtimedwait && third_argument == 0);
}

// pthread_join() waits on the other thread's number, which libc keeps beside that thread's list of
// robust mutexes. Any other futex is elsewhere, and another process may share it.
bool is_join(long address, long value) {
  constexpr long nearby = 256;
  long list = 0;
  std::size_t bytes = 0;
  return value != 0 && syscall(SYS_get_robust_list, value, &list, &bytes) == 0 &&
         std::abs(address - list) < nearby;
}

Idleness idleness_of(int thread) {
  std::array<char, 256> text{};
  const Descriptor file(
      open(formatted("/proc/self/task/{}/syscall", thread).c_str(), O_RDONLY | O_CLOEXEC));
  if (read(file.get(), text.data(), text.size() - 1) <= 0) return Idleness::none;
  std::array<long, 5> numbers{};
  char* rest = text.data();
  for (long& number : numbers) number = static_cast<long>(std::strtoul(rest, &rest, 0));
  const auto [call, address, operation, value, time_limit] = numbers;
  if (awaits_signal(call, value)) return Idleness::awaiting_signal;
  const int command = static_cast<int>(operation) & FUTEX_CMD_MASK;
  if (call != SYS_futex || time_limit != 0 ||
      (command != FUTEX_WAIT && command != FUTEX_WAIT_BITSET)) {
    return Idleness::none;
  }
  if ((operation & FUTEX_PRIVATE_FLAG) != 0) return Idleness::on_futex;
  return is_join(address, value) ? Idleness::joining : Idleness::none;
}

// Threads that wait make no faults, so the handlers for those do not count.
bool has_signal_handlers() {
  constexpr std::array faults{SIGILL, SIGTRAP, SIGABRT, SIGBUS, SIGFPE, SIGSEGV, SIGSYS};
  for (int number = 1; number <= SIGRTMAX; ++number) {
    const bool is_libcs = number > SIGSYS && number < SIGRTMIN;
    if (is_libcs || std::ranges::count(faults, number) != 0) continue;
    struct sigaction action{};
    if (sigaction(number, nullptr, &action) != 0 ||
        (action.sa_handler != SIG_DFL && action.sa_handler != SIG_IGN))
      return true;
  }
  return false;
}

// The kernel's name for a thread's processor clock is made from its number.
std::int64_t nanoseconds_run_by(int thread) {
  constexpr unsigned exact_for_one_thread = 6;
  return Profile::now(
      static_cast<clockid_t>(~static_cast<unsigned>(thread) << 3 | exact_for_one_thread));
}

}  // namespace

IdleThreads::Count IdleThreads::count() {
  std::map<int, std::int64_t> now;
  int idle = 0;
  std::set<Idleness> kinds;
  const std::unique_ptr<DIR, int (*)(DIR*)> threads(opendir("/proc/self/task"), closedir);
  while (const dirent* entry = threads ? readdir(threads.get()) : nullptr) {
    const int thread = std::atoi(entry->d_name);
    const Idleness idleness = thread != 0 ? idleness_of(thread) : Idleness::none;
    if (idleness == Idleness::none) continue;
    kinds.insert(idleness);
    const std::int64_t run = now[thread] = nanoseconds_run_by(thread);
    idle += run != 0 && nanoseconds_run_[thread] == run ? 1 : 0;
  }
  nanoseconds_run_ = std::move(now);
  return {idle, kinds.contains(Idleness::awaiting_signal) ||
                    (kinds.contains(Idleness::on_futex) && has_signal_handlers())};
}

}  // namespace pms
