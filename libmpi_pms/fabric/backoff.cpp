#include "fabric/backoff.hpp"

namespace pms {
namespace {

// Long against a wake-up, which takes some tens of microseconds, and short against any wait whose
// processor time would be noticed.
constexpr std::chrono::microseconds longest_spin{500};
constexpr unsigned spins_per_clock_reading = 256;

}  // namespace

bool Backoff::is_within(unsigned first_timed_pause) {
  const auto now = std::chrono::steady_clock::now();
  if (pauses_ == first_timed_pause) deadline_ = now + longest_spin;
  if (now < deadline_) return true;
  pauses_ = 2 * spins_per_clock_reading - 1;  // The next pause runs out too.
  return false;
}

bool Backoff::spin_slowly() {
  relax();
  return pauses_ % spins_per_clock_reading != 0 || is_within(spins_per_clock_reading);
}

}  // namespace pms
