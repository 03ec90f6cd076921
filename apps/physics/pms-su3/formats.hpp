// The headers of SU(3) lattice files. nersc.cpp, ildg.cpp and milc.cpp each have one format.
#pragma once

#include <functional>
#include <vector>

#include "lattice/geometry.hpp"
#include "lattice/input.hpp"
#include "lattice/site_format.hpp"
#include "lattice/text.hpp"

namespace su3 {

using namespace lattice;

// The real numbers of a site's four links, with so many rows each.
constexpr int reals_per_site(int rows = 3) { return dimensions * rows * 3 * 2; }

inline constexpr double highest_beta = 1e6;

// Where a lattice comes from.
struct Provenance {
  // Of the way in which our files state this.
  static constexpr int version = 1;

  int sweep = 0;
  std::optional<double> beta;
  std::optional<std::uint64_t> seed;

  // With the keys of a NERSC header. Reading fails if the version is a later one.
  static Provenance from(Settings header, const std::string& path);
  Settings as_settings() const;
};

// What a file says of its links.
struct Contents {
  Coordinates extents;
  std::int64_t offset;
  int rows = 3;                                  // With 2, the third follows from unitarity.
  std::vector<SiteFormat> formats;               // If there are two, the checksum decides.
  std::function<void(const Checksums&)> verify;  // Empty if the file has no checksum.
  std::optional<double> plaquette;
  Provenance provenance;
  std::optional<Precision> stated_precision;  // Not if the format leaves no choice.
  bool lacks_extents = false;                 // They are then the ones that were given.
};

// Tells the format from the first bytes. `given` are the extents for a file that states none.
Contents read_header(Input& file, const std::optional<Coordinates>& given);

// Fails unless the file ends with the last link.
void check_size(const Input& file, const Contents& contents);
// Fails unless the version is unstated, or is 1 or 1.x. `what` names it.
void check_version(const Input& file, const std::string& what, const std::string& version);

bool is_nersc(Input& file);
Contents read_nersc_header(Input& file);
// Its length does not depend on the checksum.
std::string nersc_header(const Coordinates& extents, const Provenance& provenance, double plaquette,
                         double link_trace, const Checksums& sums);

bool is_milc(Input& file);
Contents read_milc_header(Input& file);
std::string milc_header(const Coordinates& extents, const Provenance& provenance,
                        const Checksums& sums);

// This also reads SciDAC files.
Contents read_ildg_header(Input& file, const std::optional<Coordinates>& given);
inline constexpr const char* ildg_data_type = "ildg-binary-data";
// The type and text of each record before the links.
std::vector<std::pair<std::string, std::string>> ildg_records(const Coordinates& extents,
                                                              const Provenance& provenance,
                                                              Precision precision);

}  // namespace su3
