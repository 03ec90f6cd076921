// How a lattice file stores each site's numbers, and the checksums that the formats use.
#pragma once

#include <array>
#include <bit>
#include <cstdint>

namespace lattice {

// The value is the size of a real number in bytes.
enum class Precision { single = 4, double_ = 8 };
constexpr int bytes_of(Precision precision) { return static_cast<int>(precision); }

struct SiteFormat {
  int reals;
  Precision precision;
  std::endian order = std::endian::big;

  int bytes() const { return reals * bytes_of(precision); }
};

// The pairs XOR their terms, each rotated left by its index modulo 29 and modulo 31.
struct Checksums {
  std::uint32_t words = 0;                // NERSC's: the sum of the numbers' 32-bit words.
  std::array<std::uint32_t, 2> scidac{};  // Of each site's CRC-32.
  std::array<std::uint32_t, 2> milc{};    // Of each number, in single precision only.
};

}  // namespace lattice
