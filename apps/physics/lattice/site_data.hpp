// The binary part of a lattice file: each site's numbers in turn, and their checksums.
#pragma once

#include "lattice/field.hpp"
#include "lattice/shared_file.hpp"

namespace lattice {

// Those whose lattices a file holds, one after the other.
struct Streams {
  int first = 0, count = 1;
};

int reals_in(std::span<Field* const> fields);

// Each site's record holds the fields one after the other.
Checksums write_sites(SharedFile& file, std::int64_t offset, std::span<Field* const> fields,
                      Precision precision, Streams streams);
// Hands each of this rank's sites to `take`, if its stream is among `streams`.
Checksums read_sites(SharedFile& file, std::int64_t offset, const Lattice& lattice,
                     const SiteFormat& format, Streams streams,
                     const std::function<void(Slot, const double*)>& take);

}  // namespace lattice
