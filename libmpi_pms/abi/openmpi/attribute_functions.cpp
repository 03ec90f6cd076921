// The predefined copy and delete functions of attributes, under the names that mpi.h gives them.
#include "mpi.h"

#define PMS_KEY_FUNCTIONS(prefix, Handle)                                       \
  int prefix##_DUP_FN(Handle, int, void*, void* value, void* copy, int* keep) { \
    *static_cast<void**>(copy) = value;                                         \
    *keep = 1;                                                                  \
    return MPI_SUCCESS;                                                         \
  }                                                                             \
  int prefix##_NULL_COPY_FN(Handle, int, void*, void*, void*, int* keep) {      \
    *keep = 0;                                                                  \
    return MPI_SUCCESS;                                                         \
  }                                                                             \
  int prefix##_NULL_DELETE_FN(Handle, int, void*, void*) { return MPI_SUCCESS; }
PMS_KEY_FUNCTIONS(OMPI_C_MPI, MPI_Comm)
PMS_KEY_FUNCTIONS(OMPI_C_MPI_COMM, MPI_Comm)
PMS_KEY_FUNCTIONS(OMPI_C_MPI_TYPE, MPI_Datatype)
PMS_KEY_FUNCTIONS(OMPI_C_MPI_WIN, MPI_Win)
