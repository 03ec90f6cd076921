/* MPICH's common blocks. openmpi/common_blocks.h says what each macro is. */
#pragma once

#define PMS_COMMON_BLOCKS(X) \
  X(mpifcmb5_, MPI_Fint, 1)  \
  X(mpifcmb9_, MPI_Fint, 1)  \
  X(mpifcmba_, MPI_Fint, 1)  \
  X(mpiprivc_, MPI_Fint, 1)  \
  X(mpipriv1_, MPI_Fint, 7)  \
  X(mpipriv2_, MPI_Fint, 6)

/* Those of mpi_f08 come first. They are variables of its modules, which extensions.cpp defines. */
#define PMS_SENTINELS(X)                                              \
  X(MPIR_F08_MPI_BOTTOM, bottom, 0)                                   \
  X(MPIR_F08_MPI_IN_PLACE, in_place, 0)                               \
  X(MPIR_F08_MPI_STATUS_IGNORE_OBJ, no_status, 0)                     \
  X(MPIR_F08_MPI_STATUSES_IGNORE_OBJ, no_status, 0)                   \
  X(__mpi_f08_link_constants_MOD_mpi_unweighted, unweighted, 0)       \
  X(__mpi_f08_link_constants_MOD_mpi_weights_empty, weights_empty, 0) \
  X(__mpi_f08_link_constants_MOD_mpi_buffer_automatic, automatic, 0)  \
  X(mpifcmb5, unweighted, 0)                                          \
  X(mpifcmb9, weights_empty, 0)                                       \
  X(mpifcmba, automatic, 0)                                           \
  X(mpipriv1, bottom, 0)                                              \
  X(mpipriv1, in_place, 1)                                            \
  X(mpipriv1, no_status, 2)                                           \
  X(mpipriv2, no_status, 0)
#define PMS_STATUS_IGNORE (mpipriv1_ + 2)
#define PMS_STATUSES_IGNORE mpipriv2_
