// The data representations that a file's view may name.
#pragma once

#include "api/entry.hpp"
#include "io/outcome.hpp"

namespace pms::api {

inline constexpr std::int64_t external32 = 2;

// Its value is `external32`, or else the data is stored as it is in memory.
Common representation_from(const char* name);

// Where the type's bytes lie in an external32 file. Displacements that were given in elements
// shrink with the elements, and those in bytes stay.
DatatypePtr external_map(const Type& type);

CodedError too_large_for_external32();

}  // namespace pms::api
