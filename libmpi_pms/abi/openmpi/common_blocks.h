/* The common blocks of Fortran's sentinels, as X(symbol, type, count). */
#pragma once

#define PMS_COMMON_BLOCKS(X)                    \
  X(mpi_fortran_bottom_, MPI_Fint, 1)           \
  X(mpi_fortran_in_place_, MPI_Fint, 1)         \
  X(mpi_fortran_unweighted_, MPI_Fint, 1)       \
  X(mpi_fortran_weights_empty_, MPI_Fint, 1)    \
  X(mpi_fortran_errcodes_ignore_, MPI_Fint, 1)  \
  X(mpi_fortran_buffer_automatic_, MPI_Fint, 1) \
  X(mpi_fortran_argv_null_, char, 1)            \
  X(mpi_fortran_argvs_null_, char, 1)           \
  X(mpi_fortran_status_ignore_, MPI_Fint, 6)    \
  X(mpi_fortran_statuses_ignore_, MPI_Fint, 6)

/* The sentinels that calls look for, as X(block, sentinel, integers before it). The block's symbol
 * may end in underscores.
 */
#define PMS_SENTINELS(X)                         \
  X(mpi_fortran_bottom, bottom, 0)               \
  X(mpi_fortran_in_place, in_place, 0)           \
  X(mpi_fortran_buffer_automatic, automatic, 0)  \
  X(mpi_fortran_unweighted, unweighted, 0)       \
  X(mpi_fortran_weights_empty, weights_empty, 0) \
  X(mpi_fortran_status_ignore, no_status, 0)     \
  X(mpi_fortran_statuses_ignore, no_status, 0)
#define PMS_STATUS_IGNORE mpi_fortran_status_ignore_
#define PMS_STATUSES_IGNORE mpi_fortran_statuses_ignore_
