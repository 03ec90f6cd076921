#include "su3/formats.hpp"

#include <algorithm>

#include "lattice/failure.hpp"
#include "lattice/lime_reader.hpp"

namespace su3 {

Provenance Provenance::from(Settings header, const std::string& path) {
  const std::string& stated = header["PMS_FORMAT"];
  if (!stated.empty() && parse<int>(stated) != version) {
    fail("{} is in version {} of pms-su3's format, and this program reads version {}", path,
         printable(stated), version);
  }
  // A run from a file of the first release starts at sweep 0, as it did in that release.
  if (stated.empty() && header["CREATOR"] == "pms-su3") return {};
  Provenance found{std::max(0, parse<int>(header["SEQUENCE_NUMBER"]).value_or(0)),
                   parse<double>(header["BETA"]), parse<std::uint64_t>(header["SEED"])};
  if (!(found.beta >= 0 && found.beta <= highest_beta)) found.beta.reset();
  return found;
}

Settings Provenance::as_settings() const {
  Settings header{{"PMS_FORMAT", std::to_string(version)},
                  {"SEQUENCE_NUMBER", std::to_string(sweep)}};
  if (beta) header["BETA"] = fmt::format("{:.15g}", *beta);
  if (seed) header["SEED"] = std::to_string(*seed);
  return header;
}

Contents read_header(Input& file, const std::optional<Coordinates>& given) {
  if (file.size() == 0) fail("{} is empty", file.path());
  if (LimeReader::recognises(file)) return read_ildg_header(file, given);
  if (is_nersc(file)) return read_nersc_header(file);
  if (is_milc(file)) return read_milc_header(file);
  fail("{} is neither a NERSC, an ILDG, a SciDAC nor a MILC file", file.path());
}

void check_size(const Input& file, const Contents& contents) {
  const std::int64_t bytes = volume(contents.extents) * contents.formats.front().bytes();
  if (const std::int64_t found = file.size() - contents.offset; found != bytes) {
    fail("{} {}: it has {} bytes of links, and its header calls for {}", file.path(),
         found < bytes ? "is truncated" : "has the wrong size", found, bytes);
  }
}

void check_version(const Input& file, const std::string& what, const std::string& version) {
  if (version.empty() || version == "1" || version.starts_with("1.")) return;
  fail("{} has the {} '{}', and this program reads version 1", file.path(), what,
       printable(version));
}

}  // namespace su3
