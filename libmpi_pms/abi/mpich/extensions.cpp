// What MPICH has beyond the standard, and its constants that are variables or functions.
#include "api/arguments.hpp"
#include "api/predefined.hpp"

using namespace pms;
using namespace pms::api;

void pms::face::complete_predefined_handles() {
  define_type(MPIX_C_FLOAT16, "MPIX_C_FLOAT16", Datatype::basic(2, 2), Element::float16);
  define_type(MPIX_BFLOAT16, "MPIX_BFLOAT16", Datatype::basic(2, 2), Element::bfloat16);
}

namespace {

// Only their addresses matter.
int unweighted, weights_empty, all_handles;

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

int* const MPI_UNWEIGHTED = &unweighted;
int* const MPI_WEIGHTS_EMPTY = &weights_empty;
pms_pvar_handle* const MPI_T_PVAR_ALL_HANDLES = reinterpret_cast<pms_pvar_handle*>(&all_handles);

// The sentinels of mpi_f08.
MPI_F08_status MPIR_F08_MPI_STATUS_IGNORE_OBJ, MPIR_F08_MPI_STATUSES_IGNORE_OBJ;
MPI_F08_status* MPI_F08_STATUS_IGNORE = &MPIR_F08_MPI_STATUS_IGNORE_OBJ;
MPI_F08_status* MPI_F08_STATUSES_IGNORE = &MPIR_F08_MPI_STATUSES_IGNORE_OBJ;
MPI_Fint MPIR_F08_MPI_BOTTOM, MPIR_F08_MPI_IN_PLACE, __mpi_f08_link_constants_MOD_mpi_unweighted,
    __mpi_f08_link_constants_MOD_mpi_weights_empty,
    __mpi_f08_link_constants_MOD_mpi_errcodes_ignore,
    __mpi_f08_link_constants_MOD_mpi_buffer_automatic;
char __mpi_f08_link_constants_MOD_mpi_argv_null, __mpi_f08_link_constants_MOD_mpi_argvs_null;

int MPIR_Dup_fn(MPI_Comm, int, void*, void* value, void* copy, int* keep) {
  *static_cast<void**>(copy) = value;
  *keep = 1;
  return MPI_SUCCESS;
}

// Buffers on a GPU are not supported.
int PMPIX_Query_cuda_support() { return 0; }
int PMPIX_Query_hip_support() { return 0; }
int PMPIX_Query_ze_support() { return 0; }
int PMPIX_GPU_query_support(int /*kind*/, int* supported) {
  return enter_at_any_time([&] { out(supported) = 0; });
}
}
#pragma GCC visibility pop
