// Moves SU(3) lattices between files and fields. Every function is collective over all ranks.
#pragma once

#include "su3/formats.hpp"
#include "su3/kernels.hpp"

namespace su3 {

// Fails if the extents are not the given ones.
Contents header_of(const std::string& path, const std::optional<Coordinates>& given);
// Every stream gets the lattice.
Provenance load(const std::string& path, Links& links, const Kernels& kernels);
// Warns if the file's beta is known and is another. `whose` says where `beta` comes from.
void compare_beta(const std::string& path, const Provenance& provenance, double beta,
                  const std::string& whose);

// The size of the links in a file of this name. Fails unless its suffix is that of a format.
std::int64_t bytes_to_save(const std::string& path, const Lattice& lattice);
// The lattice of one stream, in the format of the suffix.
void save(const std::string& path, int stream, Links& links, const Kernels& kernels,
          const Provenance& provenance);

}  // namespace su3
