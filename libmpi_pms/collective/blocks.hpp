// The buffers of a collective that moves data without combining it.
#pragma once

#include <optional>
#include <span>

#include "datatype/buffer.hpp"

namespace pms {

// A buffer for each rank, in rank order.
using Blocks = std::span<const Buffer>;
// Empty for MPI_IN_PLACE.
using OwnBlock = std::optional<Buffer>;

}  // namespace pms
