// What Open MPI 5.0 adds to 4.1 under the same library name, so that its programs load. mpi.h
// declares none of it.
#include <string>

#include "api/arguments.hpp"
#include "api/info.hpp"
#include "openmpi/predefined_storage.hpp"

using namespace pms;
using namespace pms::api;

namespace {

// A program that uses sessions never calls MPI_Init, and must still be told the real cause.
int refuse_newer(const char* call) {
  return enter_at_any_time(
      [] { fail(ErrorClass::unsupported, "PMS-MPI does not support this call, only MPI-3.1's"); },
      call);
}

}  // namespace

// The arguments of a refused call are never read, so it is defined without any.
#define PMS_REFUSED(name)                          \
  int P##name() { return refuse_newer(__func__); } \
  [[gnu::alias("P" #name)]] int name();

#pragma GCC visibility push(default)
extern "C" {

face::Storage<face::session_storage> ompi_mpi_instance_null;
void* MPI_F08_STATUS_IGNORE = nullptr;
void* MPI_F08_STATUSES_IGNORE = nullptr;

// There are no sessions.
MPI_Fint PMPI_Session_c2f(void* handle) { return handle == &ompi_mpi_instance_null ? 0 : -1; }
void* PMPI_Session_f2c(MPI_Fint number) { return number == 0 ? &ompi_mpi_instance_null : nullptr; }
[[gnu::alias("PMPI_Session_c2f")]] MPI_Fint MPI_Session_c2f(void* handle);
[[gnu::alias("PMPI_Session_f2c")]] void* MPI_Session_f2c(MPI_Fint number);

// mpi4py reads every info value with this, if the header that it was built with had it.
int PMPI_Info_get_string(MPI_Info info, const char* key, int* room, char* value, int* found) {
  return enter([&] {
    if (out(room) < 0) fail(ErrorClass::argument, "a buffer cannot have {} characters", *room);
    const std::string* text = value_of(info, key, found);
    if (text == nullptr) return;
    if (*room > 0) copy_text(*text, value, *room);
    *room = narrowed(text->size() + 1);
  });
}
[[gnu::alias("PMPI_Info_get_string")]] int MPI_Info_get_string(MPI_Info info, const char* key,
                                                               int* room, char* value, int* found);

PMS_REFUSED(MPI_Allgather_init)
PMS_REFUSED(MPI_Allgatherv_init)
PMS_REFUSED(MPI_Allreduce_init)
PMS_REFUSED(MPI_Alltoall_init)
PMS_REFUSED(MPI_Alltoallv_init)
PMS_REFUSED(MPI_Alltoallw_init)
PMS_REFUSED(MPI_Barrier_init)
PMS_REFUSED(MPI_Bcast_init)
PMS_REFUSED(MPI_Exscan_init)
PMS_REFUSED(MPI_Gather_init)
PMS_REFUSED(MPI_Gatherv_init)
PMS_REFUSED(MPI_Neighbor_allgather_init)
PMS_REFUSED(MPI_Neighbor_allgatherv_init)
PMS_REFUSED(MPI_Neighbor_alltoall_init)
PMS_REFUSED(MPI_Neighbor_alltoallv_init)
PMS_REFUSED(MPI_Neighbor_alltoallw_init)
PMS_REFUSED(MPI_Reduce_init)
PMS_REFUSED(MPI_Reduce_scatter_block_init)
PMS_REFUSED(MPI_Reduce_scatter_init)
PMS_REFUSED(MPI_Scan_init)
PMS_REFUSED(MPI_Scatter_init)
PMS_REFUSED(MPI_Scatterv_init)
PMS_REFUSED(MPI_Parrived)
PMS_REFUSED(MPI_Pready)
PMS_REFUSED(MPI_Pready_list)
PMS_REFUSED(MPI_Pready_range)
PMS_REFUSED(MPI_Precv_init)
PMS_REFUSED(MPI_Psend_init)
PMS_REFUSED(MPI_Isendrecv)
PMS_REFUSED(MPI_Isendrecv_replace)
PMS_REFUSED(MPI_Comm_create_from_group)
PMS_REFUSED(MPI_Comm_idup_with_info)
PMS_REFUSED(MPI_Group_from_session_pset)
PMS_REFUSED(MPI_Intercomm_create_from_groups)
PMS_REFUSED(MPI_Info_create_env)
PMS_REFUSED(MPI_Session_call_errhandler)
PMS_REFUSED(MPI_Session_create_errhandler)
PMS_REFUSED(MPI_Session_finalize)
PMS_REFUSED(MPI_Session_get_errhandler)
PMS_REFUSED(MPI_Session_get_info)
PMS_REFUSED(MPI_Session_get_nth_pset)
PMS_REFUSED(MPI_Session_get_num_psets)
PMS_REFUSED(MPI_Session_get_pset_info)
PMS_REFUSED(MPI_Session_init)
PMS_REFUSED(MPI_Session_set_errhandler)
PMS_REFUSED(MPI_Session_set_info)
PMS_REFUSED(MPI_Status_c2f08)
PMS_REFUSED(MPI_Status_f082c)
PMS_REFUSED(MPI_Status_f082f)
PMS_REFUSED(MPI_Status_f2f08)
PMS_REFUSED(MPIX_Comm_ack_failed)
PMS_REFUSED(MPIX_Comm_agree)
PMS_REFUSED(MPIX_Comm_failure_ack)
PMS_REFUSED(MPIX_Comm_failure_get_acked)
PMS_REFUSED(MPIX_Comm_get_failed)
PMS_REFUSED(MPIX_Comm_iagree)
PMS_REFUSED(MPIX_Comm_is_revoked)
PMS_REFUSED(MPIX_Comm_revoke)
PMS_REFUSED(MPIX_Comm_shrink)
}
#pragma GCC visibility pop
