/* Halos, far messages and a reduction on a Cartesian grid. Rank 0 writes all that every rank has
 * received to the file named by the argument, so that two runs can be compared byte for byte. */
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

enum { FACE = 3000, FAR = 20000, SUMS = 16, RECORD = 6 * FACE + FAR + SUMS };

int main(int argc, char** argv) {
  static unsigned own[FAR];
  static unsigned record[RECORD];
  int extents[3] = {0, 0, 0};
  int periodic[3] = {1, 1, 1};
  int rank = 0;
  int size = 0;
  MPI_Comm grid = MPI_COMM_NULL;
  MPI_Init(&argc, &argv);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  MPI_Dims_create(size, 3, extents);
  MPI_Cart_create(MPI_COMM_WORLD, 3, extents, periodic, 1, &grid);
  MPI_Comm_rank(grid, &rank);
  for (unsigned i = 0; i < FAR; ++i) own[i] = (i + 1) * 2654435761U * (2 * rank + 1);

  unsigned* next = record;
  for (int way = 0; way < 6; ++way, next += FACE) {
    int from = 0;
    int to = 0;
    MPI_Cart_shift(grid, way / 2, way % 2 == 0 ? 1 : -1, &from, &to);
    MPI_Sendrecv(own + way, FACE, MPI_UNSIGNED, to, way, next, FACE, MPI_UNSIGNED, from, way, grid,
                 MPI_STATUS_IGNORE);
  }
  const int far = size / 3 + 1;
  MPI_Sendrecv(own, FAR, MPI_UNSIGNED, (rank + far) % size, 6, next, FAR, MPI_UNSIGNED,
               (rank + size - far) % size, 6, grid, MPI_STATUS_IGNORE);
  MPI_Allreduce(next, next + FAR, SUMS, MPI_UNSIGNED, MPI_SUM, grid);

  FILE* file = rank == 0 ? fopen(argv[1], "wb") : NULL;
  if (rank != 0) MPI_Send(record, RECORD, MPI_UNSIGNED, 0, 7, grid);
  for (int from = 0; rank == 0 && from < size; ++from) {
    if (from != 0) MPI_Recv(record, RECORD, MPI_UNSIGNED, from, 7, grid, MPI_STATUS_IGNORE);
    if (file == NULL || fwrite(record, sizeof record, 1, file) != 1) MPI_Abort(grid, 1);
  }
  if (file != NULL && fclose(file) != 0) MPI_Abort(grid, 1);
  return MPI_Finalize();
}
