// Collective access. Where the ranks' pieces are small, a few ranks each take a window of the file
// at a time, trade the pieces in it with their owners, and access the file in long runs.
#pragma once

#include <functional>

#include "collective/team.hpp"
#include "io/storage.hpp"

namespace pms {

// As Storage::move.
using MoveExtents = std::function<void(Access, std::span<const Extent>, std::byte*)>;

// Fails on all ranks or none. The ranks trade if any has pieces that are on average shorter than
// its `long_piece`.
void move_together(Team& team, const MoveExtents& move, std::int64_t long_piece, Access access,
                   std::span<const Extent> extents, std::byte* data);

}  // namespace pms
