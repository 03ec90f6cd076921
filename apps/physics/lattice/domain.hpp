// This rank's share of a lattice. The job may hold several copies of the lattice, its streams, each
// on a sub-mesh of its own.
#pragma once

#include <mpi.h>

#include "lattice/geometry.hpp"

namespace lattice {

class Domain {
 public:
  // Collective over `world`.
  explicit Domain(const Coordinates& lattice, int copies = 1,
                  const std::optional<Coordinates>& wanted_grid = std::nullopt,
                  MPI_Comm world = MPI_COMM_WORLD);
  Domain(const Domain&) = delete;
  Domain& operator=(const Domain&) = delete;
  ~Domain();

  bool is_cut(int mu) const { return grid[mu] > 1; }
  // Of a site in local coordinates, which may lie in the halo.
  Parity parity(const Coordinates& x) const;
  // Of one of this rank's own sites.
  std::uint32_t global_index(const Coordinates& x) const;

  Coordinates extents, grid{}, local{}, origin{};
  Coordinates ahead{}, behind{};  // Ranks in `comm`.
  int streams, stream = 0;
  MPI_Comm all = MPI_COMM_NULL;     // Every rank, numbered as in `world`.
  MPI_Comm comm = MPI_COMM_NULL;    // The ranks of this stream.
  MPI_Comm across = MPI_COMM_NULL;  // Those that hold this share in each stream, by stream.
};

}  // namespace lattice
