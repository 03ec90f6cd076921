// How a call that is not supported fails. Each raises MPI_ERR_UNSUPPORTED_OPERATION on the handler
// of the call's own object. If that returns, the first refusal of each call is also printed, since
// many programs drop the code or only assert on it.
#pragma once

#include "mpi.h"

namespace pms::api {

int refuse(const char* call, MPI_Comm comm = {});
// Ends the job, for a routine that has no way to return an error.
[[noreturn]] void refuse_fatally(const char* what);

}  // namespace pms::api
