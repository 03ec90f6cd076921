/* Says which MPI it runs on, as a program or as a library. An argument makes it overrun a block. */
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(int argc, char** argv) {
  char text[MPI_MAX_LIBRARY_VERSION_STRING];
  int length = 0, rank = 0, total = 1;
  MPI_Init(NULL, NULL);
  MPI_Get_library_version(text, &length);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Allreduce(MPI_IN_PLACE, &total, 1, MPI_INT, MPI_SUM, MPI_COMM_WORLD);
  if (argc > 1) {
    volatile char* block = calloc(1, 1);
    length = (unsigned char)block[strlen(argv[1])];
    free((void*)block);
  }
  if (rank == 0) printf("%d on %s\n", total, strstr(text, "PMS-MPI") ? "PMS-MPI" : "another");
  return MPI_Finalize();
}
