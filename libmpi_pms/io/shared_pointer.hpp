// The position that all ranks of a file share. It is the sum of two parts: an origin, which only
// collective calls move and which every rank therefore knows, and a counter of the steps that ranks
// have taken on their own.
#pragma once

#include "io/counter.hpp"

namespace pms {

class SharedPointer {
 public:
  // Collective. `token` is the same on all ranks, and tells this opening from others.
  SharedPointer(Team& team, const Storage& file, std::uint64_t token, std::int64_t position);

  // Returns where it was.
  std::int64_t advance(std::int64_t steps);
  // Collective. Returns where it is once all ranks have come, without asking the counter.
  std::int64_t settle();
  // All ranks make the same move.
  void move_together(std::int64_t steps) { origin_ += steps; }
  void close() { counter_->close(); }

 private:
  Team& team_;
  std::unique_ptr<Counter> counter_;
  std::int64_t origin_;
  std::int64_t raised_to_ = 0;  // By this rank's last steps.
};

}  // namespace pms
