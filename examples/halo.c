/* The communication of a lattice code: each rank exchanges a face with its four neighbours on a
 * periodic 2-D grid, and then all ranks sum a number. docs/tutorial.md walks through it.
 */
#include <mpi.h>
#include <stdio.h>

enum { face = 512, steps = 100 };

int main(int argc, char** argv) {
  static double own[face], halo[face];
  int ranks, rank, grid[2] = {0, 0};
  const int periodic[2] = {1, 1};
  MPI_Comm torus;
  double sum = 0;

  MPI_Init(&argc, &argv);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  MPI_Dims_create(ranks, 2, grid);
  MPI_Cart_create(MPI_COMM_WORLD, 2, grid, periodic, 0, &torus);
  MPI_Comm_rank(torus, &rank);
  for (int site = 0; site < face; ++site) own[site] = rank;

  for (int step = 0; step < steps; ++step) {
    double received = 0;
    for (int direction = 0; direction < 4; ++direction) {
      int from, to;
      MPI_Cart_shift(torus, direction / 2, direction % 2 ? -1 : 1, &from, &to);
      MPI_Sendrecv(own, face, MPI_DOUBLE, to, direction, halo, face, MPI_DOUBLE, from, direction,
                   torus, MPI_STATUS_IGNORE);
      received += halo[0];
    }
    MPI_Allreduce(&received, &sum, 1, MPI_DOUBLE, MPI_SUM, torus);
  }

  if (rank == 0) printf("grid %dx%d, sum %g\n", grid[0], grid[1], sum);
  MPI_Finalize();
  return 0;
}
