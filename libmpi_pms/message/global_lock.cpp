#include "message/global_lock.hpp"

#include <linux/membarrier.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <mutex>
#include <utility>

#include "base/doorbell.hpp"

// NOLINTNEXTLINE(bugprone-reserved-identifier,readability-identifier-naming): it is TSan's name.
extern "C" [[gnu::weak, gnu::visibility("default")]] void __tsan_init();

namespace pms {
namespace {

std::mutex library;
std::uint32_t mutex_depth = 0;
std::atomic<const void*> first_thread{nullptr};

long membarrier(int command) { return syscall(SYS_membarrier, command, 0, 0); }

bool may_be_biased() {
#ifndef __SANITIZE_THREAD__
  // In a program that is built with TSan, that sees the mutex but not our atomics.
  if (&__tsan_init != nullptr) return false;
#endif
  const long commands = membarrier(MEMBARRIER_CMD_QUERY);
  return commands > 0 && (commands & MEMBARRIER_CMD_PRIVATE_EXPEDITED) != 0;
}

// Registering can take milliseconds, so it is left to the first thread that needs it.
int barrier_command() {
  static const bool is_registered = membarrier(MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED) == 0;
  return is_registered ? MEMBARRIER_CMD_PRIVATE_EXPEDITED : MEMBARRIER_CMD_GLOBAL;
}

}  // namespace

// The bias holds from the time that the mutex is next given up.
void GlobalLock::begin_bias() {
  first_thread = this_thread();
  if (may_be_biased()) owner_ = this_thread();
  guards_calls_ = true;
}

void GlobalLock::enable() {
  take();
  enabled_ = true;
  if (!guards_calls_) begin_bias();
  give();
}

void GlobalLock::guard_calls() {
  if (guards_calls_) return;
  take();
  begin_bias();
}

void GlobalLock::take_mutex(Taker taker) {
  if (holder_.load(std::memory_order_relaxed) == this_thread()) {
    ++mutex_depth;
    return;
  }
  const auto is_second_thread = [taker] {
    return taker == Taker::program && first_thread != nullptr && first_thread != this_thread();
  };
  // Before the mutex, which the first thread may hold for the whole of a wait.
  if (is_second_thread() && enabled_ && !is_shared()) is_shared_ = true;
  if (owner_ != nullptr && !is_owner()) barrier_command();
  if (!library.try_lock()) {
    ++waiters_;
    library.lock();
    --waiters_;
  }
  if (owner_ != nullptr && !is_owner()) await_owner();
  if (!is_contested_.load(std::memory_order_relaxed)) is_contested_ = true;
  if (is_second_thread()) {
    if (enabled_ && !is_shared()) is_shared_ = true;
    owner_.store(nullptr, std::memory_order_relaxed);
  }
  holder_.store(this_thread(), std::memory_order_relaxed);
  mutex_depth = 1;
}

void GlobalLock::await_owner() {
  is_contested_ = true;
  membarrier(barrier_command());
  while (const std::uint32_t depth = owner_depth_.load(std::memory_order_acquire))
    futex_wait(owner_depth_, depth);
}

void GlobalLock::give_mutex() {
  if (holder_.load(std::memory_order_relaxed) != this_thread() || --mutex_depth != 0) return;
  holder_.store(nullptr, std::memory_order_relaxed);
  if (owner_ != nullptr) is_contested_.store(false, std::memory_order_release);
  library.unlock();
}

void GlobalLock::step_back() {
  owner_depth_.store(0, std::memory_order_release);
  if (holder_.load(std::memory_order_relaxed) != this_thread()) wake_contestant();
  take_mutex(Taker::program);
}

void GlobalLock::wake_contestant() { futex_wake_all(owner_depth_); }

std::uint32_t GlobalLock::release_all() {
  std::uint32_t depth = 0;
  for (; is_owner() && owner_depth_.load(std::memory_order_relaxed) != 0; ++depth) give();
  for (; holder_.load(std::memory_order_relaxed) == this_thread(); ++depth) give_mutex();
  return depth;
}

void GlobalLock::reacquire(std::uint32_t former_depth) {
  for (; former_depth != 0; --former_depth) take();
}

}  // namespace pms
