// `pmsrun --copies` starts several jobs with one command line. Each needs random numbers and file
// names of its own.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace lattice {

// Nothing unless this job is one of several.
std::optional<int> copy_number();

// Copy 0 keeps the seed as it is.
std::uint64_t seed_of_copy(std::uint64_t seed);

// For copy 2, NAME.SUFFIX becomes NAME.copy2.SUFFIX.
std::string name_for_copy(const std::string& path);

}  // namespace lattice
