// The check that pmsrun --strict makes before each collective.
#pragma once

#include "collective/team.hpp"

namespace pms {

// The arguments that all ranks must have in common. A call leaves out what does not apply to it.
struct Signature {
  const char* call = "";
  int root = -1;
  const char* op = "";
  long bytes = -1;
};

// Ends the job if a rank's signature differs from its neighbour's. A blocking collective then also
// waits for all ranks, so that no program can count on one that does not.
void check_agreement(Team& team, const Signature& signature);

}  // namespace pms
