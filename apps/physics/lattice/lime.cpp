#include "lattice/lime.hpp"

#include <algorithm>

#include "lattice/failure.hpp"
#include "lattice/text.hpp"

namespace lattice {
namespace {

constexpr std::string_view magic = "\x45\x67\x89\xab";
constexpr int header_bytes = 144, flags_at = 6, length_at = 8, type_at = 16;
constexpr unsigned message_begins = 0x80, message_ends = 0x40;
constexpr std::int64_t longest_text = 1 << 30;
constexpr const char* checksum_type = "scidac-checksum";

std::int64_t padded(std::int64_t bytes) { return (bytes + 7) / 8 * 8; }

}  // namespace

bool LimeReader::recognises(SharedFile& file) { return file.read(0, magic.size()) == magic; }

bool LimeReader::starts_record(std::string_view bytes, const std::string& type) {
  return bytes.size() >= header_bytes && bytes.starts_with(magic) &&
         bytes.substr(type_at).starts_with(type + '\0');
}

LimeReader::LimeReader(SharedFile& file) : file_(file) {
  for (std::int64_t offset = 0; offset < file.size();) {
    const std::string header = file.read(offset, header_bytes);
    if (header.size() < header_bytes) fail("{} is truncated inside a record's header", file.path());
    if (!header.starts_with(magic)) {
      fail("{} is corrupt: no LIME record starts at byte {}", file.path(), offset);
    }
    std::uint64_t bytes = 0;
    for (int i = length_at; i < type_at; ++i) bytes = bytes << 8 | (header[i] & 0xff);
    const std::string type = header.c_str() + type_at;
    offset += header_bytes;
    if (bytes > static_cast<std::uint64_t>(file.size() - offset)) {
      fail("{} is truncated: its {} record has {} of {} bytes", file.path(), printable(type),
           file.size() - offset, bytes);
    }
    const Record record{offset, static_cast<std::int64_t>(bytes)};
    records_.emplace(type, record);
    offset += padded(record.bytes);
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
  const std::string xml = text(checksum_type);
  const std::string a = xml_value(xml, "suma"), b = xml_value(xml, "sumb");
  if (parse_hex(a) != sums.scidac[0] || parse_hex(b) != sums.scidac[1]) {
    fail("{} is corrupt: its data has the checksums {:x} {:x}, but it says {} {}", file_.path(),
         sums.scidac[0], sums.scidac[1], printable(a), printable(b));
  }
}

std::int64_t LimeWriter::add(const std::string& type, std::int64_t bytes, bool is_last) {
  std::string header(magic);
  header.resize(type_at);
  header[flags_at - 1] = 1;  // The version.
  header[flags_at] =
      static_cast<char>((end_ == 0 ? message_begins : 0) | (is_last ? message_ends : 0));
  for (int i = length_at; i < type_at; ++i) {
    header[i] = static_cast<char>(bytes >> 8 * (type_at - 1 - i));
  }
  header += type;
  header.resize(header_bytes);
  file_.write(end_, header);
  const std::int64_t offset = end_ + header_bytes;
  end_ = offset + padded(bytes);
  return offset;
}

void LimeWriter::add_text(const std::string& type, const std::string& text) {
  const auto bytes = static_cast<std::int64_t>(text.size());
  file_.write(add(type, bytes, type == checksum_type),
              text + std::string(padded(bytes) - bytes, '\0'));
}

void LimeWriter::finish(const std::string& type, std::span<Field* const> fields, int lattices) {
  const Lattice& lattice = fields.front()->lattice();
  const std::int64_t bytes =
      volume(lattice.domain.extents) * lattices * reals_in(fields) * bytes_of(lattice.precision);
  const Checksums sums = write_sites(file_, add(type, bytes), fields, lattice.precision);
  add_text(checksum_type,
           fmt::format(R"(<?xml version="1.0" encoding="UTF-8"?><scidacChecksum>)"
                       "<version>1.0</version><suma>{:x}</suma><sumb>{:x}</sumb></scidacChecksum>",
                       sums.scidac[0], sums.scidac[1]));
  file_.commit(end_);
}

std::string xml_value(const std::string& xml, const std::string& tag) {
  const std::size_t opening = xml.find("<" + tag + ">");
  if (opening == std::string::npos) return "";
  const std::size_t start = opening + tag.size() + 2;
  return trimmed(xml.substr(start, xml.find('<', start) - start));
}

}  // namespace lattice
