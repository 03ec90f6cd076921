// The NERSC archive format: a text header, and then the links.
#include <strings.h>

#include "lattice/failure.hpp"
#include "su3/formats.hpp"

namespace su3 {
namespace {

constexpr int longest_header = 1 << 16;
constexpr std::string_view opening = "BEGIN_HEADER";

std::vector<SiteFormat> formats_named(const std::string& path, const std::string& name, int reals) {
  // With no name, it is from MILC.
  if (name.empty()) return {{reals, Precision::single}};
  for (const Precision precision : {Precision::single, Precision::double_}) {
    const std::string size = fmt::format("IEEE{}", 8 * bytes_of(precision));
    const SiteFormat big{reals, precision}, little{reals, precision, std::endian::little};
    if (name == size + "BIG") return {big};
    if (name == size + "LITTLE") return {little};
    if (name == size) return {little, big};
  }
  fail("{} has the unknown FLOATING_POINT '{}'", path, printable(name));
}

// Every measurement and update here wraps round the lattice with no phase.
void require_periodic(const std::string& path, Settings& header) {
  for (const int mu : axes) {
    const std::string key = fmt::format("BOUNDARY_{}", mu + 1);
    if (header[key].empty() || strcasecmp(header[key].c_str(), "PERIODIC") == 0) continue;
    fail("{} has {} = {}, and pms-su3 has only periodic boundaries", path, key,
         printable(header[key]));
  }
}

}  // namespace

bool is_nersc(Input& file) { return file.read(0, opening.size()) == opening; }

Contents read_nersc_header(Input& file) {
  const std::string& path = file.path();
  const std::string start = file.read(0, longest_header);
  const std::size_t end = start.find('\n', start.find("\nEND_HEADER") + 1);
  if (start.find("\nEND_HEADER") == std::string::npos || end == std::string::npos) {
    fail("{} is truncated or corrupt: its header has no END_HEADER line", path);
  }
  Settings header = parse_settings(start.substr(0, end));
  check_version(file, "HDR_VERSION", header["HDR_VERSION"]);
  require_periodic(path, header);

  Contents contents{{}, static_cast<std::int64_t>(end + 1)};
  for (const int mu : axes) {
    const std::string key = fmt::format("DIMENSION_{}", mu + 1);
    contents.extents[mu] = parse<int>(header[key]).value_or(0);
    if (contents.extents[mu] < 1) fail("{} has no valid {} in its header", path, key);
  }
  check_lattice(contents.extents);
  if (const std::string& type = header["DATATYPE"]; type == "4D_SU3_GAUGE") {
    contents.rows = 2;
  } else if (type != "4D_SU3_GAUGE_3x3") {
    fail("{} has the DATATYPE '{}', not 4D_SU3_GAUGE or 4D_SU3_GAUGE_3x3", path, printable(type));
  }
  contents.formats = formats_named(path, header["FLOATING_POINT"], reals_per_site(contents.rows));
  if (!header["FLOATING_POINT"].empty()) contents.stated_precision = contents.formats[0].precision;
  check_size(file, contents);
  contents.provenance = Provenance::from(header, path);
  contents.plaquette = parse<double>(header["PLAQUETTE"]);
  if (header["CHECKSUM"].empty()) return contents;
  contents.verify = [path, stated = header["CHECKSUM"]](const Checksums& sums) {
    if (parse_hex(stated) == sums.words) return;
    fail("{} is corrupt: its links have the checksum {:x}, but its header says {}", path,
         sums.words, printable(stated));
  };
  return contents;
}

std::string nersc_header(const Coordinates& extents, const Provenance& provenance, double plaquette,
                         double link_trace, const Checksums& sums) {
  std::string header = "BEGIN_HEADER\nHDR_VERSION = 1.0\nDATATYPE = 4D_SU3_GAUGE_3x3\n";
  for (const int mu : axes) {
    header += fmt::format("DIMENSION_{0} = {1}\nBOUNDARY_{0} = PERIODIC\n", mu + 1, extents[mu]);
  }
  return header + fmt::format(
                      "LINK_TRACE = {:.12f}\nPLAQUETTE = {:.12f}\nCREATOR = pms-su3\n{}"
                      "FLOATING_POINT = IEEE64BIG\nCHECKSUM = {:08x}\nEND_HEADER\n",
                      link_trace, plaquette, format_settings(provenance.as_settings()), sums.words);
}

}  // namespace su3
