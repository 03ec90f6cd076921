// MPI_Get_version for programs that were compiled with the headers of MPI-4.1. Those that were
// compiled for Open MPI or with PMS_MPI_3 use the plain name, and are told 3.1.
#include "fortran/convert.hpp"
#include "mpi.h"

#pragma GCC visibility push(default)
extern "C" {

int PMPI_Get_version_4_1(int* version, int* subversion) {
  const int code = PMPI_Get_version(version, subversion);
  if (code == MPI_SUCCESS) *version = 4;
  return code;
}
[[gnu::alias("PMPI_Get_version_4_1")]] int MPI_Get_version_4_1(int* version, int* subversion);
}
#pragma GCC visibility pop

PMS_FORTRAN(void, get_version_4_1,
            (MPI_Fint * version, MPI_Fint* subversion, pms::fortran::Ierror code)) {
  code.set(PMPI_Get_version_4_1(version, subversion));
}
