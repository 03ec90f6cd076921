// Passes a core round among the ranks that share it.
//
// Yielding is the cheapest way, but it hands an unrelated busy process a whole time slice each
// time. So ranks note when they yield. If a slice passes before any of them is back, another
// process has had the core. While that keeps happening they sleep instead, which the scheduler
// repays fairly.
#pragma once

#include <sched.h>
#include <sys/syscall.h>

#include "job/process_table.hpp"

namespace pms {

// The processor's pause, for a loop that spins.
inline void relax() {
#if defined(__x86_64__)
  __builtin_ia32_pause();
#elif defined(__aarch64__)
  asm volatile("yield");
#endif
}

class CoreShare {
 public:
  CoreShare(CoreLogs& logs, WorldRank rank);

  // False, at once, if the rank should sleep instead.
  [[gnu::always_inline]] bool yield() const {
    const auto [core, now] = here();
    Log& log = logs_[core].core;
    if (now < log.no_yield_until.load(relaxed)) return false;
    log.yielded_at.store(now, relaxed);
    leave();
    yield_core();
    resume();
    return true;
  }

  bool runs_elsewhere(WorldRank rank) const {
    const unsigned its = logs_[index(rank) % logs_.size()].rank.holding.load(relaxed);
    return its != 0 && its != holding_.load(relaxed);
  }

  // Before and after a sleep.
  void leave() const { holding_.store(0, relaxed); }
  [[gnu::always_inline]] void resume() const {
    const auto [core, now] = here();
    Log& log = logs_[core].core;
    if (const Ticks then = log.yielded_at.load(relaxed); then != 0) {
      log.yielded_at.store(0, relaxed);
      if (now - then > shortest_slice_) [[unlikely]]
        note_absence(core, then, now);
    }
    holding_.store(core + 1, relaxed);
  }

 private:
  // Of the processor's clock, or nanoseconds. Nothing here minds a factor of four.
  using Ticks = std::int64_t;
  using Log = CoreLog::OfCore;
  static constexpr auto relaxed = std::memory_order_relaxed;  // Everything here is a hint.

  struct Moment {
    unsigned core;
    Ticks now;
  };

  Moment here() const {
#if defined(__x86_64__)
    if (has_rdtscp_) [[likely]] {
      unsigned core = 0;
      const auto now = static_cast<Ticks>(__builtin_ia32_rdtscp(&core));
      return {static_cast<unsigned>(core % logs_.size()), now};
    }
#endif
    return ask_the_system();
  }
  Moment ask_the_system() const;

  // After a switch of processes the processor mispredicts every return from a function that was
  // entered before it. So the system call is made in place, and waits are inlined into their
  // callers.
  [[gnu::always_inline]] static void yield_core() {
#if defined(__x86_64__)
    long number = SYS_sched_yield;
    asm volatile("syscall" : "+a"(number) : : "rcx", "r11", "memory");
#else
    sched_yield();
#endif
  }

  void note_absence(unsigned core, Ticks came, Ticks left) const;

  CoreLogs& logs_;
  std::atomic<unsigned>& holding_;
  Ticks shortest_slice_;
  bool has_rdtscp_ = false;  // Older processors lack it, and so do QEMU's models of them.
};

}  // namespace pms
