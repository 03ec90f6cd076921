// Finds out how hosts are cabled.
#pragma once

#include "cluster/daemon_tree.hpp"

namespace pms {

// Fills in the cables that work, each host's cores as its slots, and a mesh if there is none yet.
// Names faults on standard error. False if a cable has been left out because of one.
bool survey(Machine& machine, const Agent& agent);

}  // namespace pms
