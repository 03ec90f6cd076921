// Collective access. Where the ranks' pieces are small, a few ranks each take a window of the file
// at a time, trade the pieces in it with their owners, and access the file in long runs.
#pragma once

#include <functional>

#include "collective/team.hpp"
#include "io/storage.hpp"

namespace pms {

// Collective. If `work` throws on any rank, this throws an error of that class on all.
void all_or_none(Team& team, const std::function<void()>& work);

void move_together(Team& team, const Storage& storage, Access access,
                   std::span<const Extent> extents, std::byte* data);

}  // namespace pms
