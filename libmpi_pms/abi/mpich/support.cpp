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

// It only has to be a call that the compiler cannot see into.
[[gnu::weak]] void mpi_f_sync_reg_(void* /*buffer*/) {}
[[gnu::weak]] void mpi_f_sync_reg_f08ts_(void* /*buffer*/, int* code) {
  if (code != nullptr) *code = 0;
}

// A TYPE(C_PTR) is passed as an address is.
// NOLINTBEGIN(bugprone-macro-parentheses): both are lists with their own.
#define PMS_WITH_POINTER(name, parameters, arguments)     \
  [[gnu::visibility("default")]] void name##_ parameters; \
  [[gnu::weak]] void name##_cptr_ parameters { name##_ arguments; }
// NOLINTEND(bugprone-macro-parentheses)
PMS_WITH_POINTER(mpi_alloc_mem, (void* size, void* info, void* base, void* code),
                 (size, info, base, code))
PMS_WITH_POINTER(mpi_win_allocate,
                 (void* size, void* unit, void* info, void* comm, void* base, void* win,
                  void* code),
                 (size, unit, info, comm, base, win, code))
PMS_WITH_POINTER(mpi_win_allocate_shared,
                 (void* size, void* unit, void* info, void* comm, void* base, void* win,
                  void* code),
                 (size, unit, info, comm, base, win, code))
PMS_WITH_POINTER(mpi_win_shared_query,
                 (void* win, void* rank, void* size, void* unit, void* base, void* code),
                 (win, rank, size, unit, base, code))
}

ArrayDescriptor* pms::fortran::for_mpich(ArrayDescriptor* array) {
  if (array->rank > 0 && array->dimensions()[0].lower == 0)
    array->version = ArrayDescriptor::marks_temporaries;
  if (mpipriv1_ == nullptr) return array;
  if (array->first == &mpipriv1_[0]) array->first = &MPIR_F08_MPI_BOTTOM;
  if (array->first == &mpipriv1_[1]) array->first = &MPIR_F08_MPI_IN_PLACE;
  return array;
}
