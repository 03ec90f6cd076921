// The error codes that exist: the standard's, and those that the program adds.
#pragma once

#include "base/error.hpp"

namespace pms::api {

int code_of(ErrorClass kind);

// The value of the attribute MPI_LASTUSEDCODE.
extern int last_used_code;

}  // namespace pms::api
