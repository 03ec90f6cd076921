// MPI_Get_version agrees with the header that a program was compiled with. Ours renames it, and so
// the one of api/, to MPI_Get_version_4_1. Programs for Open MPI use the plain name.
#include "fortran/c_calls.hpp"
#include "fortran/convert.hpp"
#include "mpi.h"

#pragma GCC visibility push(default)
extern "C" {

int MPI_Get_version(int* version, int* subversion) { return PMPI_Get_version(version, subversion); }

int get_version_3_1(int* version, int* subversion) asm("PMPI_Get_version");
int get_version_3_1(int* version, int* subversion) {
  const int code = PMPI_Get_version(version, subversion);
  if (code == MPI_SUCCESS) *version = 3;
  return code;
}
}
#pragma GCC visibility pop

using namespace pms::fortran;

PMS_FORTRAN(void, get_version, (MPI_Fint * version, MPI_Fint* subversion, Ierror code)) {
  code.set(first_definition<get_version_3_1, true>("PMPI_Get_version")(version, subversion));
}
PMS_FORTRAN(void, get_version_4_1, (MPI_Fint * version, MPI_Fint* subversion, Ierror code)) {
  code.set(PMPI_Get_version(version, subversion));
}
