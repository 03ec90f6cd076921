// Prints how many ranks MPI_Cart_create renumbers in a torus of the three given extents.
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char** argv) {
  const int extents[] = {atoi(argv[1]), atoi(argv[2]), atoi(argv[3])};
  const int periodic[] = {1, 1, 1};
  int before = 0;
  int after = 0;
  int foretold = 0;
  MPI_Comm grid = MPI_COMM_NULL;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &before);
  MPI_Cart_map(MPI_COMM_WORLD, 3, extents, periodic, &foretold);
  MPI_Cart_create(MPI_COMM_WORLD, 3, extents, periodic, 1, &grid);
  MPI_Comm_rank(grid, &after);
  int moved = after != before;
  MPI_Allreduce(MPI_IN_PLACE, &moved, 1, MPI_INT, MPI_SUM, MPI_COMM_WORLD);
  if (before == 0) printf("%d\n", moved);
  MPI_Finalize();
  return foretold != after;
}
