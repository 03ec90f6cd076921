// The ILDG format: LIME records with a description, the links and their checksum.
#include "lattice/failure.hpp"
#include "lattice/lime.hpp"
#include "lattice/text.hpp"
#include "su3/gauge_file.hpp"

namespace su3 {
namespace {

constexpr std::array<const char*, dimensions> extent_tags{"lx", "ly", "lz", "lt"};

}  // namespace

Contents read_ildg_header(SharedFile& file) {
  const LimeReader reader(file);
  const std::string xml = reader.text("ildg-format");
  Contents contents{};
  for (const int mu : axes) {
    contents.extents[mu] = parse<int>(xml_value(xml, extent_tags[mu])).value_or(0);
    if (contents.extents[mu] < 1) {
      fail("{} has no valid <{}> in its ildg-format record", file.path(), extent_tags[mu]);
    }
  }
  check_lattice(contents.extents);
  const std::string bits = xml_value(xml, "precision");
  if (bits != "32" && bits != "64") {
    fail("{} has the precision '{}', not 32 or 64", file.path(), printable(bits));
  }
  const SiteFormat format{dimensions * colours * colours * 2,
                          bits == "32" ? Precision::single : Precision::double_};
  contents.formats = {format};
  contents.offset =
      reader.record("ildg-binary-data", volume(contents.extents) * format.bytes()).offset;
  if (reader.has("scidac-checksum")) {
    contents.verify = [reader](const Checksums& sums) { reader.verify(sums); };
  }
  return contents;
}

void write_ildg(SharedFile& file, Links& links) {
  const Lattice& lattice = links[0].lattice();
  std::string xml = fmt::format(
      R"(<?xml version="1.0" encoding="UTF-8"?><ildgFormat xmlns="http://www.lqcd.org/ildg">)"
      "<version>1.0</version><field>su3gauge</field><precision>{}</precision>",
      8 * bytes_of(lattice.precision));
  for (const int mu : axes) {
    xml += fmt::format("<{0}>{1}</{0}>", extent_tags[mu], lattice.domain.extents[mu]);
  }
  LimeWriter writer(file);
  writer.add_text("ildg-format", xml + "</ildgFormat>");
  // A name in a data grid's catalogue. Readers expect the record, and this file has no such name.
  writer.add_text("ildg-data-lfn", "lfn://");
  writer.finish("ildg-binary-data", fields_of(links), 1);
}

}  // namespace su3
