// What a rank does between two looks at something that it waits for.
#pragma once

#include <chrono>
#include <cstdint>

namespace pms {

enum class Waiting : std::uint8_t {
  spin,   // The core is ours.
  yield,  // The rank that we wait for may need this core.
};

// Lasts for one wait.
class Patience {
 public:
  explicit Patience(Waiting manner) : manner_(manner) {}

  // Lets a moment pass. False once the wait has been so long that the rank should sleep.
  bool pause();
  // Something has happened, so more is likely to follow.
  void renew() { pauses_ = 0; }

 private:
  Waiting manner_;
  unsigned pauses_ = 0;
  std::chrono::steady_clock::time_point deadline_;
};

}  // namespace pms
