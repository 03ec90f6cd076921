#include "lattice/lime_reader.hpp"

#include <algorithm>

#include "lattice/failure.hpp"
#include "lattice/lime.hpp"
#include "lattice/text.hpp"

namespace lattice {
namespace {

constexpr std::int64_t longest_text = 1 << 30;

}  // namespace

bool LimeReader::recognises(Input& file) { return file.read(0, lime::magic.size()) == lime::magic; }

bool LimeReader::starts_record(std::string_view bytes, const std::string& type) {
  return bytes.size() >= lime::header_bytes && bytes.starts_with(lime::magic) &&
         bytes.substr(lime::type_at).starts_with(type + '\0');
}

LimeReader::LimeReader(Input& file) : file_(file) {
  for (std::int64_t offset = 0; offset < file.size();) {
    const std::string header = file.read(offset, lime::header_bytes);
    if (header.size() < lime::header_bytes) {
      fail("{} is truncated inside a record's header", file.path());
    }
    if (!header.starts_with(lime::magic)) {
      fail("{} is corrupt: no LIME record starts at byte {}", file.path(), offset);
    }
    if (const auto found = number_from(header.substr(lime::version_at, 2));
        found != lime::version) {
      fail("{} has a record of LIME version {}, and this program reads version {}", file.path(),
           found, lime::version);
    }
    const std::uint64_t bytes = number_from(header.substr(lime::length_at, 8));
    const std::string type = header.c_str() + lime::type_at;
    offset += lime::header_bytes;
    if (bytes > static_cast<std::uint64_t>(file.size() - offset)) {
      fail("{} is truncated: its {} record has {} of {} bytes", file.path(), printable(type),
           file.size() - offset, bytes);
    }
    const Record record{offset, static_cast<std::int64_t>(bytes)};
    records_.emplace(type, record);
    offset += lime::padded(record.bytes);
  }
}

LimeReader::Record LimeReader::record(const std::string& type) const {
  if (!has(type)) fail("{} has no {} record", file_.path(), type);
  return records_.at(type);
}

LimeReader::Record LimeReader::record(const std::string& type, std::int64_t bytes) const {
  const Record found = record(type);
  if (found.bytes != bytes) {
    fail("{} has the wrong size: its {} record has {} bytes, and its lattice needs {}",
         file_.path(), type, found.bytes, bytes);
  }
  return found;
}

std::string LimeReader::text(const std::string& type) const {
  const Record found = record(type);
  return file_.read(found.offset, std::min(found.bytes, longest_text));
}

void LimeReader::verify(const Checksums& sums) const {
  const std::string xml = text(lime::checksum_type);
  const std::string a = xml_value(xml, "suma"), b = xml_value(xml, "sumb");
  if (parse_hex(a) != sums.scidac[0] || parse_hex(b) != sums.scidac[1]) {
    fail("{} is corrupt: its data has the checksums {:x} {:x}, but it says {} {}", file_.path(),
         sums.scidac[0], sums.scidac[1], printable(a), printable(b));
  }
}

std::string xml_value(const std::string& xml, const std::string& tag) {
  const std::size_t opening = xml.find("<" + tag + ">");
  if (opening == std::string::npos) return "";
  const std::size_t start = opening + tag.size() + 2;
  return trimmed(xml.substr(start, xml.find('<', start) - start));
}

}  // namespace lattice
