// The ranks as a periodic 3-D grid.
#pragma once

#include <mpi.h>

#include <array>

namespace bench {

inline constexpr int directions = 6;

struct Torus {
  Torus() {
    std::array<int, 3> extents{};
    const std::array periodic{1, 1, 1};
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    MPI_Dims_create(size, 3, extents.data());
    MPI_Cart_create(MPI_COMM_WORLD, 3, extents.data(), periodic.data(), 1, &comm);
    MPI_Comm_rank(comm, &rank);
    for (int& extent : extents) extent /= 2;
    MPI_Cart_rank(comm, extents.data(), &farthest);
    for (int forward = 0; forward < directions; forward += 2) {
      MPI_Cart_shift(comm, forward / 2, 1, &neighbours[forward + 1], &neighbours[forward]);
    }
  }

  // In a ring of all ranks.
  int next() const { return (rank + 1) % size; }
  int previous() const { return (rank + size - 1) % size; }

  double over_all(double value, MPI_Op op) const {
    MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, op, comm);
    return value;
  }

  MPI_Comm comm = MPI_COMM_NULL;
  int rank = 0;
  int size = 0;
  int farthest = 0;  // From rank 0.
  std::array<int, directions> neighbours{};
};

}  // namespace bench
