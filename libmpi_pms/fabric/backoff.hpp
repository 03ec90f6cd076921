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

// Lasts until something happens.
class Backoff {
 public:
  // The processor's pause takes up to 40 ns, which would delay an answer that comes at once.
  static constexpr unsigned spins_without_pause = 64;

  // `awaited` is the rank that the wait is most likely for.
  Backoff(Waiting manner, const CoreShare& core, std::optional<WorldRank> awaited = {})
      : manner_(manner), core_(core), awaited_(awaited) {}

  // Lets a moment pass. False if the rank should sleep, as when the wait has been long.
  [[gnu::always_inline]] bool pause() {
    return manner_ == Waiting::spin ? spin() : expects_answer() || yield();
  }
  // The same by yielding, whatever the manner.
  [[gnu::always_inline]] bool yield() {
    if (++pauses_ >= fewest_yields && !is_within(fewest_yields)) return false;
    return core_.yield();
  }

 private:
  static constexpr unsigned fewest_yields = 32;
  static constexpr unsigned most_looks = 100;  // About as long as a switch of processes.

  bool spin() { return ++pauses_ < spins_without_pause || spin_slowly(); }
  bool spin_slowly();
  // A rank that is running on another core may answer sooner than a yield would return.
  bool expects_answer() {
    return awaited_ && looks_++ < most_looks && core_.runs_elsewhere(*awaited_);
  }
  // The time counts from the given pause on, so that short waits never read the clock.
  bool is_within(unsigned first_timed_pause);

  Waiting manner_;
  const CoreShare& core_;
  std::optional<WorldRank> awaited_;
  unsigned pauses_ = 0, looks_ = 0;
  std::chrono::steady_clock::time_point deadline_;
};

}  // namespace pms
