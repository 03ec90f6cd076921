// SU(3) lattices in files. nersc.cpp and ildg.cpp have the two formats.
#pragma once

#include "lattice/site_data.hpp"
#include "su3/kernels.hpp"

namespace su3 {

// What a file says of its links.
struct Contents {
  Coordinates extents;
  std::int64_t offset;
  int rows = colours;                            // With 2, the third follows from unitarity.
  std::vector<SiteFormat> formats;               // If there are two, the checksum decides.
  std::function<void(const Checksums&)> verify;  // Empty if the file has no checksum.
  std::optional<double> plaquette;
};

Contents read_nersc_header(SharedFile& file);
Contents read_ildg_header(SharedFile& file);
void write_nersc(SharedFile& file, Links& links, const Kernels& kernels, int sweep);
void write_ildg(SharedFile& file, Links& links);

// These tell the format from the file's first bytes, and are collective over all ranks.
Coordinates extents_in(const std::string& path);
void load(const std::string& path, Links& links, const Kernels& kernels);

// These tell it from the suffix. With several streams, each puts its number before that.
void check_can_save(const std::string& path, const Lattice& lattice, const std::string& checkpoint);
void save(const std::string& path, Links& links, const Kernels& kernels, int sweep);

}  // namespace su3
