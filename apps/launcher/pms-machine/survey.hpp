// Finds out how hosts are cabled.
#pragma once

#include "cluster/daemon_tree.hpp"

namespace pms {

// Fills in the cables that work, each host's cores as its slots, and a mesh if there is none yet.
// Warns on standard error of cables that are configured but dead.
void survey(Machine& machine, const Agent& agent);

}  // namespace pms
