/* Prints how far FFTW's MPI transform is from its serial one, and how large the values are. */
#include <complex.h>
#include <fftw3-mpi.h>
#include <math.h>
#include <stdio.h>

enum { ROWS = 30, ROW = 14 * 16 };

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  fftw_mpi_init();
  ptrdiff_t rows = 0;
  ptrdiff_t first = 0;
  fftw_complex* part =
      fftw_alloc_complex(fftw_mpi_local_size_3d(ROWS, 14, 16, MPI_COMM_WORLD, &rows, &first));
  fftw_complex* whole = fftw_alloc_complex((size_t)ROWS * ROW);
  fftw_plan parallel =
      fftw_mpi_plan_dft_3d(ROWS, 14, 16, part, part, MPI_COMM_WORLD, FFTW_FORWARD, FFTW_ESTIMATE);
  fftw_plan serial = fftw_plan_dft_3d(ROWS, 14, 16, whole, whole, FFTW_FORWARD, FFTW_ESTIMATE);
  for (int i = 0; i < ROWS * ROW; ++i) whole[i] = sin(i * 0.37 * i) + I * cos(i);
  for (int i = 0; i < rows * ROW; ++i) part[i] = whole[first * ROW + i];
  fftw_execute(parallel);
  fftw_execute(serial);

  double largest[2] = {0, 0};
  for (int i = 0; i < rows * ROW; ++i) {
    largest[0] = fmax(largest[0], cabs(part[i] - whole[first * ROW + i]));
    largest[1] = fmax(largest[1], cabs(part[i]));
  }
  MPI_Allreduce(MPI_IN_PLACE, largest, 2, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
  if (first == 0 && rows > 0) printf("%g %g\n", largest[0], largest[1]);
  return MPI_Finalize();
}
