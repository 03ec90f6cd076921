// The error codes that exist: the standard's, and those that the program adds.
#pragma once

namespace pms::api {

// The value of the attribute MPI_LASTUSEDCODE.
extern int last_used_code;

}  // namespace pms::api
