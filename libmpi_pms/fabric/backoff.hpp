// What a rank does between two looks at something that it waits for.
#pragma once

#include <chrono>
#include <cstdint>

#include "fabric/core_share.hpp"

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

// Lasts for one wait.
class Backoff {
 public:
  Backoff(Waiting manner, const CoreShare& core) : manner_(manner), core_(core) {}

  // Lets a moment pass. False if the rank should sleep, as when the wait has been long.
  [[gnu::always_inline]] bool pause() { return manner_ == Waiting::spin ? spin() : yield(); }
  // The same by yielding, whatever the manner.
  [[gnu::always_inline]] bool yield() {
    if (++pauses_ >= fewest_yields && !is_within(fewest_yields)) return false;
    return core_.yield();
  }
  // Something has happened, so more is likely to follow.
  void renew() { pauses_ = 0; }

 private:
  static constexpr unsigned fewest_yields = 32;

  bool spin();
  // The time counts from the given pause on, so that short waits never read the clock.
  bool is_within(unsigned first_timed_pause);

  Waiting manner_;
  const CoreShare& core_;
  unsigned pauses_ = 0;
  std::chrono::steady_clock::time_point deadline_;
};

}  // namespace pms
