/* The common blocks of Fortran's sentinels, as X(symbol, integers in it). */
#pragma once

#define PMS_COMMON_BLOCKS(X)          \
  X(mpi_fortran_bottom_, 1)           \
  X(mpi_fortran_in_place_, 1)         \
  X(mpi_fortran_unweighted_, 1)       \
  X(mpi_fortran_weights_empty_, 1)    \
  X(mpi_fortran_errcodes_ignore_, 1)  \
  X(mpi_fortran_buffer_automatic_, 1) \
  X(mpi_fortran_argv_null_, 1)        \
  X(mpi_fortran_argvs_null_, 1)       \
  X(mpi_fortran_status_ignore_, 6)    \
  X(mpi_fortran_statuses_ignore_, 6)

/* The sentinels that calls look for, as X(block, sentinel, integers before it). */
#define PMS_SENTINELS(X)                          \
  X(mpi_fortran_bottom_, bottom, 0)               \
  X(mpi_fortran_in_place_, in_place, 0)           \
  X(mpi_fortran_buffer_automatic_, automatic, 0)  \
  X(mpi_fortran_unweighted_, unweighted, 0)       \
  X(mpi_fortran_weights_empty_, weights_empty, 0) \
  X(mpi_fortran_status_ignore_, no_status, 0)     \
  X(mpi_fortran_statuses_ignore_, no_status, 0)
#define PMS_STATUS_IGNORE mpi_fortran_status_ignore_
#define PMS_STATUSES_IGNORE mpi_fortran_statuses_ignore_
