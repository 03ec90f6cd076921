// A file of which hosts have their own copies, as after staging.
#pragma once

#include "collective/team.hpp"
#include "io/storage.hpp"

namespace pms {

// Collective, and fails on all ranks or none. Makes each copy equal to rank 0's file, which is at
// `path` there. A rank that has no copy of its own passes null.
void update_copies(Team& team, const std::string& path, const Storage* copy);

}  // namespace pms
