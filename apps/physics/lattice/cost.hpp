// What a job's sweeps cost, without measurements and files, and what a user can do about it.
#pragma once

#include <functional>

#include "lattice/field.hpp"
#include "lattice/hosts.hpp"

namespace lattice {

struct Cost {
  double sites = 0;  // Times the sweeps, over all streams.
  double seconds = 0;
  // The mean over the ranks. Where they share cores it is a share of processor time, since a rank
  // that waits for its halo is then mostly waiting for its turn.
  double share_in_halos = 0;
  double share_waiting_for_core = 0;  // Of the whole run. 0 if the system does not tell.
  Occupancy host{};                   // The most crowded one.
  Coordinates local{};

  // Comment lines with the share of communication, and advice if time was lost.
  std::string diagnosis() const;
};

// The constructor and total() are collective.
class CostMeter {
 public:
  explicit CostMeter(Lattice& lattice);

  // The sweep of so many streams. This rank need not be in one of them.
  void time(int streams, const std::function<void()>& sweep);
  Cost total() const;

 private:
  Lattice& lattice_;
  Cost cost_;
  double started_, waited_at_start_;
  double in_sweeps_ = 0, in_halos_ = 0;  // By the halo's clock.
};

}  // namespace lattice
