// What our Fortran modules need beyond the symbols that every release of MPICH has. pmsfort links
// it into the program, along with the procedures of generator/fts.py.
#include "fortran/fts.hpp"

using pms::fortran::ArrayDescriptor;

extern "C" {

// The first is missing if the program's names have another number of underscores.
[[gnu::weak, gnu::visibility("default")]] extern int mpipriv1_[], MPIR_F08_MPI_BOTTOM,
    MPIR_F08_MPI_IN_PLACE;

void pmpi_sizeof_f08ts_(const ArrayDescriptor* array, int* bytes, int* code) {
  *bytes = array->type == ArrayDescriptor::character ? 1 : static_cast<int>(array->element_bytes);
  if (code != nullptr) *code = 0;
}
[[gnu::alias("pmpi_sizeof_f08ts_")]] void mpi_sizeof_f08ts_(const ArrayDescriptor*, int*, int*);
}

ArrayDescriptor* pms::fortran::for_mpich(ArrayDescriptor* array) {
  if (array->rank > 0 && array->dimensions()[0].lower == 0)
    array->version = ArrayDescriptor::marks_temporaries;
  if (mpipriv1_ == nullptr) return array;
  if (array->first == &mpipriv1_[0]) array->first = &MPIR_F08_MPI_BOTTOM;
  if (array->first == &mpipriv1_[1]) array->first = &MPIR_F08_MPI_IN_PLACE;
  return array;
}
