#pragma once

#include <cstdint>

namespace lattice {

// With a site's global index, this names the random numbers of one step of a run. The generator has
// no other state, so a run depends on neither the decomposition nor the order of the sites.
struct Dice {
  std::uint64_t key = 0;
  std::uint32_t sweep = 0;
  std::uint32_t stream = 0;  // Below 2^16.
  std::uint32_t step = 0;    // Within the sweep; below 2^24.

  // For an update that visits each site once.
  Dice next() { return {key, sweep, stream, step++}; }
};

}  // namespace lattice
