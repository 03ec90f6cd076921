// The NERSC archive format: a text header, and then the links.
#include "lattice/failure.hpp"
#include "lattice/text.hpp"
#include "su3/gauge_file.hpp"

namespace su3 {
namespace {

constexpr int longest_header = 1 << 16;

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

}  // namespace

Contents read_nersc_header(SharedFile& file) {
  const std::string& path = file.path();
  const std::string start = file.read(0, longest_header);
  if (start.empty()) fail("{} is empty", path);
  if (!start.starts_with("BEGIN_HEADER")) fail("{} is neither a NERSC nor an ILDG file", path);
  const std::size_t end = start.find('\n', start.find("\nEND_HEADER") + 1);
  if (start.find("\nEND_HEADER") == std::string::npos || end == std::string::npos) {
    fail("{} is truncated or corrupt: its header has no END_HEADER line", path);
  }
  Settings header = parse_settings(start.substr(0, end));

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
  contents.formats =
      formats_named(path, header["FLOATING_POINT"], dimensions * contents.rows * colours * 2);
  const std::int64_t bytes = volume(contents.extents) * contents.formats.front().bytes();
  if (const std::int64_t found = file.size() - contents.offset; found != bytes) {
    fail("{} {}: it has {} bytes of links, and its header calls for {}", path,
         found < bytes ? "is truncated" : "has the wrong size", found, bytes);
  }
  contents.plaquette = parse<double>(header["PLAQUETTE"]);
  if (header["CHECKSUM"].empty()) return contents;
  contents.verify = [path, stated = header["CHECKSUM"]](const Checksums& sums) {
    if (parse_hex(stated) == sums.words) return;
    fail("{} is corrupt: its links have the checksum {:x}, but its header says {}", path,
         sums.words, printable(stated));
  };
  return contents;
}

void write_nersc(SharedFile& file, Links& links, const Kernels& kernels, int sweep) {
  const Coordinates& extents = links[0].lattice().domain.extents;
  std::string header = "BEGIN_HEADER\nHDR_VERSION = 1.0\nDATATYPE = 4D_SU3_GAUGE_3x3\n";
  for (const int mu : axes) {
    header += fmt::format("DIMENSION_{0} = {1}\nBOUNDARY_{0} = PERIODIC\n", mu + 1, extents[mu]);
  }
  header += fmt::format(
      "LINK_TRACE = {:.12f}\nPLAQUETTE = {:.12f}\nSEQUENCE_NUMBER = {}\nCREATOR = pms-su3\n"
      "FLOATING_POINT = IEEE64BIG\n",
      kernels.link_trace(links), kernels.plaquette(links), sweep);
  const auto ending = [](std::uint32_t sum) {
    return fmt::format("CHECKSUM = {:08x}\nEND_HEADER\n", sum);
  };
  const auto offset = static_cast<std::int64_t>(header.size() + ending(0).size());
  const std::vector<Field*> fields = fields_of(links);
  file.write(0, header + ending(write_sites(file, offset, fields, Precision::double_).words));
  file.commit(offset + volume(extents) * SiteFormat{reals_in(fields), Precision::double_}.bytes());
}

}  // namespace su3
