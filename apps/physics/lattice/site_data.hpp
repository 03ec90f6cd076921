// The binary part of a lattice file: each site's numbers in turn, and their checksums.
#pragma once

#include <bit>

#include "lattice/field.hpp"
#include "lattice/shared_file.hpp"

namespace lattice {

struct SiteFormat {
  int reals;
  Precision precision;
  std::endian order = std::endian::big;

  int bytes() const { return reals * bytes_of(precision); }
};

struct Checksums {
  std::uint32_t words = 0;                // NERSC's: the sum of the numbers' 32-bit words.
  std::array<std::uint32_t, 2> scidac{};  // Each site's CRC-32, rotated by its index, XORed.
};

int reals_in(std::span<Field* const> fields);

// Each site's record holds the fields one after the other.
Checksums write_sites(SharedFile& file, std::int64_t offset, std::span<Field* const> fields,
                      Precision precision);
// Hands each of this rank's sites to `take`.
Checksums read_sites(SharedFile& file, std::int64_t offset, const Lattice& lattice,
                     const SiteFormat& format,
                     const std::function<void(Slot, const double*)>& take);

}  // namespace lattice
