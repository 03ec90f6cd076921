// XXH3, by the widest vectors that suit this processor.
#pragma once

#include <cstdint>
#include <span>
#include <string>

namespace pms {

std::uint64_t xxh3(std::span<const std::byte> bytes, std::uint64_t seed);
// Just the seed if the file cannot be read.
std::uint64_t hash_of_open_file(int file, std::uint64_t seed);
std::uint64_t hash_of_file(const std::string& path, std::uint64_t seed = 0);

}  // namespace pms
