#pragma once

#include "mpi.h"

namespace pms::api {

// The colour may be MPI_UNDEFINED.
void split_by(MPI_Comm comm, int colour, int key, MPI_Comm& result);

}  // namespace pms::api
