// XXH3, by the widest vectors that suit this processor.
#pragma once

#include <cstdint>
#include <span>

namespace pms {

std::uint64_t xxh3(std::span<const std::byte> bytes, std::uint64_t seed);

}  // namespace pms
