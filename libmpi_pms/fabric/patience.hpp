// What a rank does between two looks at something that it waits for.
#pragma once

#include <sched.h>
#include <sys/syscall.h>

#include <chrono>
#include <cstdint>

namespace pms {

enum class Waiting : std::uint8_t {
  spin,   // The core is ours.
  yield,  // The rank that we wait for may need this core.
};

inline void relax() {
#if defined(__x86_64__)
  __builtin_ia32_pause();
#elif defined(__aarch64__)
  asm volatile("yield");
#endif
}

// After a switch of processes the processor mispredicts every return from a function that was
// entered before it. So the system call is made in place, and waits are inlined into their callers.
[[gnu::always_inline]] inline void yield_core() {
#if defined(__x86_64__)
  long number = SYS_sched_yield;
  asm volatile("syscall" : "+a"(number) : : "rcx", "r11", "memory");
#else
  sched_yield();
#endif
}

// Lasts for one wait.
class Patience {
 public:
  explicit Patience(Waiting manner) : manner_(manner) {}

  // Lets a moment pass. False once the wait has been so long that the rank should sleep.
  [[gnu::always_inline]] bool pause() {
    ++pauses_;
    if (manner_ == Waiting::spin) return spin();
    if (pauses_ >= fewest_yields && !is_within(fewest_yields)) return false;
    yield_core();
    return true;
  }
  // Something has happened, so more is likely to follow.
  void renew() { pauses_ = 0; }

 private:
  static constexpr unsigned fewest_yields = 32;

  bool spin();
  // The time counts from the given pause on, so that short waits never read the clock.
  bool is_within(unsigned first_timed_pause);

  Waiting manner_;
  unsigned pauses_ = 0;
  std::chrono::steady_clock::time_point deadline_;
};

}  // namespace pms
