// A datatype written down for another rank, which can then lay data out in its own memory. Only
// the layout and the extent survive, and the description is about as large as the layout.
#pragma once

#include <span>

#include "datatype/datatype.hpp"

namespace pms {

using Description = std::vector<std::int64_t>;

Description description_of(const Datatype& type);
DatatypePtr rebuild(std::span<const std::int64_t> description);

}  // namespace pms
