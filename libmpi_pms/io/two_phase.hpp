// Collective access. Where the ranks' pieces are small, a few ranks each take a window of the file
// at a time, trade the pieces in it with their owners, and access the file in long runs.
#pragma once

#include "collective/team.hpp"
#include "io/storage.hpp"

namespace pms {

void move_together(Team& team, const Storage& storage, Access access,
                   std::span<const Extent> extents, std::byte* data);

}  // namespace pms
