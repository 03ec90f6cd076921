/* The common blocks of Fortran's sentinels, as X(symbol, integers in it). */
#pragma once

#define PMS_COMMON_BLOCKS(X)         \
  X(mpi_fortran_bottom_, 1)          \
  X(mpi_fortran_in_place_, 1)        \
  X(mpi_fortran_unweighted_, 1)      \
  X(mpi_fortran_weights_empty_, 1)   \
  X(mpi_fortran_errcodes_ignore_, 1) \
  X(mpi_fortran_argv_null_, 1)       \
  X(mpi_fortran_argvs_null_, 1)      \
  X(mpi_fortran_status_ignore_, 6)   \
  X(mpi_fortran_statuses_ignore_, 6)
