// Cartesian topologies.
#include <unistd.h>

#include <algorithm>

#include "api/collective_call.hpp"
#include "base/descriptor.hpp"
#include "collective/subdivision.hpp"
#include "topology/cartesian.hpp"

using namespace pms;
using namespace pms::api;

namespace {

Grid grid_from(int axes, const int* extents, const int* periodic) {
  if (axes < 0) fail(ErrorClass::dimensions, "a grid cannot have {} axes", axes);
  array(extents, axes, "extents");
  array(periodic, axes, "periodicity flags");
  return {{extents, extents + axes}, std::vector<bool>(periodic, periodic + axes)};
}

const Grid& grid_of(MPI_Comm comm) {
  const std::optional<Grid>& grid = unwrap<Comm>(comm).grid;
  if (!grid) fail(ErrorClass::topology, "the communicator has no grid; see MPI_Cart_create");
  return *grid;
}

MPI_Comm make_cartesian(MPI_Comm parent, const Group& group, const Grid& grid) {
  MPI_Comm child = wrap_child(unwrap<Comm>(parent), subdivide(intra(checked_team(parent)), group));
  if (child == MPI_COMM_NULL) return child;
  unwrap<Comm>(child).grid = grid;
  unwrap<Comm>(child).neighbours =
      std::make_unique<Neighbourhood>(Neighbourhood::in(grid, team_of(child).rank()));
  return child;
}

// A program that seeds its random numbers by the old rank gives other results than under another
// MPI, and its user should know why.
void announce_renumbering(const Team& parent, const Group& placed) {
  static bool has_announced = false;
  if (parent.rank() != 0 || has_announced) return;
  int moved = 0;
  for (int rank = 0; rank < placed.size(); ++rank)
    moved += static_cast<int>(placed[rank] != parent.group()[rank]);
  if (moved == 0) return;
  has_announced = true;
  write_all(STDERR_FILENO,
            formatted("{}: MPI_Cart_create: renumbered {} of {} ranks to fit the cables, as its "
                      "reorder argument allows; pmsrun --reorder never keeps their numbers\n",
                      running->job.name(), moved, placed.size()));
}

int neighbour(MPI_Comm comm, int axis, long steps) {
  const int point = grid_of(comm).shifted(team_of(comm).rank(), axis, steps);
  return point == Grid::off_the_edge ? MPI_PROC_NULL : point;
}

}  // namespace

int PMPI_Dims_create(int points, int axes, int extents[]) {
  return enter([&] {
    if (axes < 0) fail(ErrorClass::dimensions, "a grid cannot have {} axes", axes);
    complete_extents(points, array(extents, axes, "extents"));
  });
}

int PMPI_Cart_create(MPI_Comm comm, int axes, const int extents[], const int periodic[],
                     int reorder, MPI_Comm* created) {
  return enter(comm, [&] {
    MPI_Comm& result = out(created);
    const Grid grid = grid_from(axes, extents, periodic);
    Team& team = intra(team_of(comm));
    // Rank 0 decides, since ranks that chose differently would make different grids.
    const Cables cables = running->link->capabilities().cables;
    const Renumbering own =
        reorder != 0 ? renumbering_for(running->job, cables) : Renumbering::never;
    const Renumbering agreed = from_every_rank(checked_team(comm), own).front();
    const Group placed = place_grid(team, grid, agreed);
    if (agreed == Renumbering::to_save_hops || cables != Cables::none)
      announce_renumbering(team, placed);
    result = make_cartesian(comm, placed, grid);
  });
}

int PMPI_Cart_map(MPI_Comm comm, int axes, const int extents[], const int periodic[], int* rank) {
  return enter(comm, [&] {
    const Group group =
        place_grid(team_of(comm), grid_from(axes, extents, periodic),
                   renumbering_for(running->job, running->link->capabilities().cables));
    out(rank) = group.rank_of(running->job.rank()).value_or(MPI_UNDEFINED);
  });
}

int PMPI_Cart_sub(MPI_Comm comm, const int kept[], MPI_Comm* created) {
  return enter(comm, [&] {
    MPI_Comm& result = out(created);
    const Grid& grid = grid_of(comm);
    const auto flags = array(kept, grid.axes(), "axes to keep");
    const Slice slice(grid, team_of(comm).rank(), {flags.begin(), flags.end()});
    result = make_cartesian(comm, team_of(comm).group().including(slice.points), slice.grid);
  });
}

int PMPI_Cartdim_get(MPI_Comm comm, int* axes) {
  return enter(comm, [&] { out(axes) = grid_of(comm).axes(); });
}

int PMPI_Cart_get(MPI_Comm comm, int axes, int extents[], int periodic[], int coordinates[]) {
  return enter(comm, [&] {
    const Grid& grid = grid_of(comm);
    copy_first(grid.extents, extents, axes);
    copy_first(grid.periodic, periodic, axes);
    copy_first(grid.coordinates(team_of(comm).rank()), coordinates, axes);
  });
}

int PMPI_Cart_rank(MPI_Comm comm, const int coordinates[], int* rank) {
  return enter(comm, [&] {
    const Grid& grid = grid_of(comm);
    out(rank) = point_at(grid, array(coordinates, grid.axes(), "coordinates"));
  });
}

int PMPI_Cart_coords(MPI_Comm comm, int rank, int axes, int coordinates[]) {
  return enter(comm, [&] {
    copy_first(grid_of(comm).coordinates(rank_in(team_of(comm), rank)), coordinates, axes);
  });
}

int PMPI_Cart_shift(MPI_Comm comm, int axis, int steps, int* from, int* to) {
  return enter(comm, [&] {
    if (const int axes = grid_of(comm).axes(); axis < 0 || axis >= axes) {
      fail(ErrorClass::dimensions, "there is no axis {} in a grid of {}", axis, axes);
    }
    out(from) = neighbour(comm, axis, -long{steps});
    out(to) = neighbour(comm, axis, steps);
  });
}

int PMPI_Topo_test(MPI_Comm comm, int* kind) {
  return enter(comm, [&] { out(kind) = unwrap<Comm>(comm).topology(); });
}
