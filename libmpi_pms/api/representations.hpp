// The data representations that a file's view may name.
#pragma once

#include "io/outcome.hpp"

namespace pms::api {

inline constexpr std::int64_t external32 = 2;

// Its value is `external32`, or else the data is stored as it is in memory.
Common representation_from(const char* name);

}  // namespace pms::api
