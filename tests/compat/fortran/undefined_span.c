/* Passes parts of an array of 64 doubles as gfortran 13 does when it leaves the span undefined.
 *
 * usage: undefined_span FIRST COUNT SPAN
 */
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct {
  double* first;
  long offset, element_bytes;
  int version;
  char rank, type;
  short attribute;
  long span, stride, lower, upper;
} Descriptor;

void mpi_allgather_f08ts_(Descriptor*, MPI_Fint*, MPI_Fint*, Descriptor*, MPI_Fint*, MPI_Fint*,
                          MPI_Fint*, MPI_Fint*);

int main(int argc, char** argv) {
  enum { length = 64, real = 3 };
  MPI_Init(&argc, &argv);
  MPI_Fint count = atoi(argv[2]), type = MPI_Type_c2f(MPI_REAL8),
           self = MPI_Comm_c2f(MPI_COMM_SELF);
  double *array = malloc(length * sizeof *array), got[length];
  for (int i = 0; i < length; ++i) array[i] = i;
  Descriptor from = {array + atoi(argv[1]), -1, 8, 0, 1, real, 0, atol(argv[3]), 1, 1, count};
  Descriptor to = {got, -1, 8, 0, 1, real, 0, 8, 1, 1, count};
  mpi_allgather_f08ts_(&from, &count, &type, &to, &count, &type, &self, NULL);
  printf("%g\n", got[count - 1]);
  free(array);
  return MPI_Finalize();
}
