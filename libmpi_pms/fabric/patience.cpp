#include "fabric/patience.hpp"

#include <sched.h>

namespace pms {
namespace {

// Long against a wake-up, which takes some tens of microseconds, and short against any wait whose
// processor time would be noticed.
constexpr std::chrono::microseconds longest_spin{500};
constexpr unsigned spins_per_clock_reading = 256;
constexpr unsigned most_yields = 32;

void relax() {
#if defined(__x86_64__)
  __builtin_ia32_pause();
#elif defined(__aarch64__)
  asm volatile("yield");
#endif
}

}  // namespace

bool Patience::pause() {
  ++pauses_;
  if (manner_ == Waiting::yield) {
    if (pauses_ > most_yields) return false;
    sched_yield();
    return true;
  }
  relax();
  if (pauses_ % spins_per_clock_reading != 0) return true;
  const auto now = std::chrono::steady_clock::now();
  if (pauses_ == spins_per_clock_reading) deadline_ = now + longest_spin;
  if (now < deadline_) return true;
  pauses_ = 2 * spins_per_clock_reading - 1;  // Until renewed, the next pause runs out too.
  return false;
}

}  // namespace pms
