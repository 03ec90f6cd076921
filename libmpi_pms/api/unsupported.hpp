#pragma once

namespace pms::api {

// Raises MPI_ERR_UNSUPPORTED_OPERATION on MPI_COMM_WORLD.
int refuse(const char* call);

}  // namespace pms::api
