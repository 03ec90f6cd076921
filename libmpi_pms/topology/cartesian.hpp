// Cartesian topologies: a communicator whose ranks are the points of a grid.
#pragma once

#include "collective/team.hpp"
#include "mesh/grid.hpp"

namespace pms {

// Fills in the extents that are zero so that all multiply to `points`.
void complete_extents(int points, std::span<int> extents);

// When the library uses a program's permission to renumber its ranks. Open MPI and MPICH never do,
// and many programs go on using their old rank, so it does not without a reason.
enum class Renumbering : std::uint8_t {
  never,
  to_save_hops,
  even_for_no_gain,  // To expose such a program.
};
// From PMS_REORDER, the link and --strict.
Renumbering renumbering_for(const Job& job, Cables cables);

// The members of `parent` that take the grid's points, in the grid's order.
Group place_grid(const Team& parent, const Grid& grid, Renumbering renumbering);

// The part of a grid through one point that spans only some of its axes.
struct Slice {
  Slice(const Grid& whole, int point, const std::vector<bool>& kept);

  Grid grid;
  std::vector<int> points;  // Of the whole grid, in the slice's order.
};

// Wraps periodic coordinates around, and throws on others that are out of range.
int point_at(const Grid& grid, std::span<const int> coordinates);

}  // namespace pms
