/* MPICH's common blocks. openmpi/common_blocks.h says what each macro is. */
#pragma once

#define PMS_COMMON_BLOCKS(X) \
  X(mpifcmb5_, 1)            \
  X(mpifcmb9_, 1)            \
  X(mpifcmba_, 1)            \
  X(mpiprivc_, 1)            \
  X(mpipriv1_, 7)            \
  X(mpipriv2_, 6)

#define PMS_SENTINELS(X)         \
  X(mpifcmb5_, unweighted, 0)    \
  X(mpifcmb9_, weights_empty, 0) \
  X(mpifcmba_, automatic, 0)     \
  X(mpipriv1_, bottom, 0)        \
  X(mpipriv1_, in_place, 1)      \
  X(mpipriv1_, no_status, 2)     \
  X(mpipriv2_, no_status, 0)
#define PMS_STATUS_IGNORE (mpipriv1_ + 2)
#define PMS_STATUSES_IGNORE mpipriv2_
