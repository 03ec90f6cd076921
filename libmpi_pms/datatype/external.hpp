// The representation "external32": big-endian, with the standard's sizes.
#pragma once

#include <span>

#include "datatype/datatype.hpp"

namespace pms {

std::size_t external_size(const Datatype& type);
// From the packed bytes of `count` elements. False if a number is too large for its external size,
// and has kept only its low bytes.
bool to_external(const Datatype& type, std::size_t count, const std::byte* packed,
                 std::byte* external);
// Converts the whole numbers that `external` holds, and returns their packed bytes.
std::size_t from_external(const Datatype& type, std::size_t count,
                          std::span<const std::byte> external, std::byte* packed);

}  // namespace pms
