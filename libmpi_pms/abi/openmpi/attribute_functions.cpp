// The predefined copy and delete functions of attributes, under the names that mpi.h gives them.
#include "mpi.h"

namespace {

int keep_value(void* value, void* copy, int* keep) {
  *static_cast<void**>(copy) = value;
  *keep = 1;
  return MPI_SUCCESS;
}

int skip_value(int* keep) {
  *keep = 0;
  return MPI_SUCCESS;
}

}  // namespace

int OMPI_C_MPI_DUP_FN(MPI_Comm, int, void*, void* value, void* copy, int* keep) {
  return keep_value(value, copy, keep);
}
int OMPI_C_MPI_NULL_COPY_FN(MPI_Comm, int, void*, void*, void*, int* keep) {
  return skip_value(keep);
}
int OMPI_C_MPI_NULL_DELETE_FN(MPI_Comm, int, void*, void*) { return MPI_SUCCESS; }

int OMPI_C_MPI_COMM_DUP_FN(MPI_Comm, int, void*, void* value, void* copy, int* keep) {
  return keep_value(value, copy, keep);
}
int OMPI_C_MPI_COMM_NULL_COPY_FN(MPI_Comm, int, void*, void*, void*, int* keep) {
  return skip_value(keep);
}
int OMPI_C_MPI_COMM_NULL_DELETE_FN(MPI_Comm, int, void*, void*) { return MPI_SUCCESS; }

int OMPI_C_MPI_TYPE_DUP_FN(MPI_Datatype, int, void*, void* value, void* copy, int* keep) {
  return keep_value(value, copy, keep);
}
int OMPI_C_MPI_TYPE_NULL_COPY_FN(MPI_Datatype, int, void*, void*, void*, int* keep) {
  return skip_value(keep);
}
int OMPI_C_MPI_TYPE_NULL_DELETE_FN(MPI_Datatype, int, void*, void*) { return MPI_SUCCESS; }

int OMPI_C_MPI_WIN_DUP_FN(MPI_Win, int, void*, void* value, void* copy, int* keep) {
  return keep_value(value, copy, keep);
}
int OMPI_C_MPI_WIN_NULL_COPY_FN(MPI_Win, int, void*, void*, void*, int* keep) {
  return skip_value(keep);
}
int OMPI_C_MPI_WIN_NULL_DELETE_FN(MPI_Win, int, void*, void*) { return MPI_SUCCESS; }
