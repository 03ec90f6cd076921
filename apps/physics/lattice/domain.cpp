#include "lattice/domain.hpp"

#include "lattice/failure.hpp"

namespace lattice {

Domain::Domain(const Coordinates& lattice, int copies,
               const std::optional<Coordinates>& wanted_grid, MPI_Comm world)
    : extents(lattice), streams(copies), all(world) {
  check_lattice(extents);
  const int ranks = size_of(world);
  if (ranks % streams != 0) fail("{} streams cannot share {} ranks equally", streams, ranks);
  grid = choose_grid(extents, ranks / streams, wanted_grid);

  // The stream is a fifth axis, so that reordering gives each stream a compact sub-mesh.
  using Five = std::array<int, dimensions + 1>;
  const Five shape{streams, grid[0], grid[1], grid[2], grid[3]};
  const Five space_time{0, 1, 1, 1, 1}, stream_axis{1, 0, 0, 0, 0};
  Five place{};
  MPI_Comm whole = MPI_COMM_NULL;
  MPI_Cart_create(world, shape.size(), shape.data(), space_time.data(), 1, &whole);
  MPI_Cart_coords(whole, rank_in(whole), place.size(), place.data());
  MPI_Cart_sub(whole, space_time.data(), &comm);
  MPI_Cart_sub(whole, stream_axis.data(), &across);
  MPI_Comm_free(&whole);

  stream = place[0];
  for (const int mu : axes) {
    local[mu] = extents[mu] / grid[mu];
    origin[mu] = local[mu] * place[mu + 1];
    MPI_Cart_shift(comm, mu, 1, &behind[mu], &ahead[mu]);
  }
}

Domain::~Domain() {
  MPI_Comm_free(&comm);
  MPI_Comm_free(&across);
}

Parity Domain::parity(const Coordinates& x) const {
  int sum = 0;
  for (const int mu : axes) sum += origin[mu] + x[mu];
  return sum % 2 == 0 ? Parity::even : Parity::odd;
}

std::uint32_t Domain::global_index(const Coordinates& x) const {
  Coordinates global = origin;
  for (const int mu : axes) global[mu] += x[mu];
  return static_cast<std::uint32_t>(index_of(global, extents));
}

}  // namespace lattice
