// The ILDG and SciDAC formats: LIME records with a description, the links and their checksum. The
// two describe the same data in different records, and a file may have either, both or none.
#include <sstream>

#include "lattice/failure.hpp"
#include "lattice/lime.hpp"
#include "lattice/lime_reader.hpp"
#include "su3/formats.hpp"

namespace su3 {
namespace {

constexpr std::array<const char*, dimensions> extent_tags{"lx", "ly", "lz", "lt"};
constexpr const char *format_type = "ildg-format", *provenance_type = "pms-provenance",
                     *scidac_file_type = "scidac-private-file-xml",
                     *scidac_record_type = "scidac-private-record-xml",
                     *scidac_data_type = "scidac-binary-data";

// What is not stated follows from the size of the data.
struct Shape {
  Coordinates extents{};
  std::optional<Precision> precision;
  std::optional<int> rows;
};

void require_if_stated(const Input& file, const std::string& xml, const std::string& tag,
                       const std::string& wanted, const std::string& meaning) {
  const std::string value = xml_value(xml, tag);
  if (value.empty() || value == wanted) return;
  fail("{} {}: its <{}> is '{}', not {}", file.path(), meaning, tag, printable(value), wanted);
}

Precision precision_in(const Input& file, const std::string& xml, const char* single,
                       const char* twice) {
  const std::string name = xml_value(xml, "precision");
  if (name != single && name != twice) {
    fail("{} has the precision '{}', not {} or {}", file.path(), printable(name), single, twice);
  }
  return name == single ? Precision::single : Precision::double_;
}

Shape ildg_shape(const Input& file, const LimeReader& reader) {
  const std::string xml = reader.text(format_type);
  check_version(file, "ILDG version", xml_value(xml, "version"));
  require_if_stated(file, xml, "field", "su3gauge", "holds no SU(3) gauge field");
  Shape shape;
  for (const int mu : axes) {
    shape.extents[mu] = parse<int>(xml_value(xml, extent_tags[mu])).value_or(0);
    if (shape.extents[mu] < 1) {
      fail("{} has no valid <{}> in its {} record", file.path(), extent_tags[mu], format_type);
    }
  }
  shape.precision = precision_in(file, xml, "32", "64");
  if (const std::string rows = xml_value(xml, "rows"); !rows.empty()) {
    if (rows != "2" && rows != "3") {
      fail("{} stores '{}' rows of each link, not 2 or 3", file.path(), printable(rows));
    }
    shape.rows = parse<int>(rows);
  }
  return shape;
}

Shape scidac_shape(const Input& file, const LimeReader& reader) {
  const std::string xml = reader.text(scidac_file_type), record = reader.text(scidac_record_type);
  check_version(file, "SciDAC version", xml_value(xml, "version"));
  check_version(file, "SciDAC record version", xml_value(record, "version"));
  require_if_stated(file, xml, "volfmt", "0", "is one part of a lattice in several files");
  require_if_stated(file, xml, "spacetime", "4", "holds no lattice of four dimensions");
  require_if_stated(file, record, "colors", "3", "holds no SU(3) gauge field");
  Shape shape{{}, precision_in(file, record, "F", "D"), 3};
  std::istringstream dims(xml_value(xml, "dims"));
  for (int& extent : shape.extents) {
    if (!(dims >> extent) || extent < 1) {
      fail("{} has no valid <dims> in its {} record", file.path(), scidac_file_type);
    }
  }
  return shape;
}

// The four ways to store a site all differ in size.
void find_storage(const Input& file, const Shape& shape, std::int64_t bytes, Contents& contents) {
  for (const Precision precision : {Precision::single, Precision::double_}) {
    for (const int rows : {2, 3}) {
      const SiteFormat format{reals_per_site(rows), precision};
      if (shape.precision.value_or(precision) == precision && shape.rows.value_or(rows) == rows &&
          volume(shape.extents) * format.bytes() == bytes) {
        contents.rows = rows;
        contents.formats = {format};
        return;
      }
    }
  }
  fail("{} has the wrong size: its {} bytes of data are not the links of {} {} lattice",
       file.path(), bytes, contents.lacks_extents ? "a" : "its", format_extents(shape.extents));
}

}  // namespace

Contents read_ildg_header(Input& file, const std::optional<Coordinates>& given) {
  const LimeReader reader(file);
  const LimeReader::Record data =
      reader.record(!reader.has(ildg_data_type) && reader.has(scidac_data_type) ? scidac_data_type
                                                                                : ildg_data_type);
  Contents contents{{}, data.offset};
  Shape shape;
  if (reader.has(format_type)) {
    shape = ildg_shape(file, reader);
  } else if (reader.has(scidac_file_type)) {
    shape = scidac_shape(file, reader);
  } else if (given) {
    shape.extents = *given;
    contents.lacks_extents = true;
  } else {
    fail("{} has no {} record to state its extents; give them with --lattice", file.path(),
         format_type);
  }
  check_lattice(shape.extents);
  contents.extents = shape.extents;
  contents.stated_precision = shape.precision;
  find_storage(file, shape, data.bytes, contents);
  if (reader.has(provenance_type)) {
    contents.provenance =
        Provenance::from(parse_settings(reader.text(provenance_type)), file.path());
  }
  if (!reader.has(lime::checksum_type)) return contents;
  // Three rows on a lattice of two thirds the volume would have the same size.
  const bool rows_are_guessed = contents.rows == 2 && !shape.rows;
  contents.verify = [reader, rows_are_guessed](const Checksums& sums) {
    try {
      reader.verify(sums);
    } catch (const Failure& failure) {
      if (!rows_are_guessed) throw;
      fail("{}; it was read with two rows, since it has the wrong size for three", failure.what());
    }
  };
  return contents;
}

std::vector<std::pair<std::string, std::string>> ildg_records(const Coordinates& extents,
                                                              const Provenance& provenance,
                                                              Precision precision) {
  std::string xml = fmt::format(
      R"(<?xml version="1.0" encoding="UTF-8"?><ildgFormat xmlns="http://www.lqcd.org/ildg">)"
      "<version>1.0</version><field>su3gauge</field><precision>{}</precision>",
      8 * bytes_of(precision));
  for (const int mu : axes) xml += fmt::format("<{0}>{1}</{0}>", extent_tags[mu], extents[mu]);
  return {{format_type, xml + "</ildgFormat>"},
          // A name in a data grid's catalogue. Readers expect the record, and this file has none.
          {"ildg-data-lfn", "lfn://"},
          {provenance_type, format_settings(provenance.as_settings())}};
}

}  // namespace su3
