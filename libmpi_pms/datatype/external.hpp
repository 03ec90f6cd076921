// The representation "external32": big-endian, with the standard's sizes.
#pragma once

#include <span>

#include "datatype/datatype.hpp"

namespace pms {

std::size_t external_size(const Datatype& type);
// Between packed bytes and their external form, for `count` elements.
void to_external(const Datatype& type, std::size_t count, const std::byte* packed,
                 std::byte* external);
void from_external(const Datatype& type, std::size_t count, const std::byte* external,
                   std::byte* packed);

}  // namespace pms
