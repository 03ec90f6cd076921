#pragma once

#include <mpi.h>

#include <string>

namespace pms::api {

// Sets `found`. Null if the key has no value.
const std::string* value_of(MPI_Info info, const char* key, int* found);

}  // namespace pms::api
