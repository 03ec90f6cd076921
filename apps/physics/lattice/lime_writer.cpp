#include "lattice/lime_writer.hpp"

#include <fmt/format.h>

#include "lattice/lime.hpp"
#include "lattice/text.hpp"

namespace lattice {

std::int64_t LimeWriter::add(const std::string& type, std::int64_t bytes, bool is_last) {
  constexpr unsigned message_begins = 0x8000, message_ends = 0x4000;
  const unsigned flags = (end_ == 0 ? message_begins : 0) | (is_last ? message_ends : 0);
  std::string header = std::string(lime::magic) + big_endian(lime::version, 2) +
                       big_endian(flags, 2) + big_endian(bytes, 8) + type;
  header.resize(lime::header_bytes);
  file_.write(end_, header);
  const std::int64_t offset = end_ + lime::header_bytes;
  end_ = offset + lime::padded(bytes);
  return offset;
}

void LimeWriter::add_text(const std::string& type, const std::string& text) {
  const auto bytes = static_cast<std::int64_t>(text.size());
  file_.write(add(type, bytes, type == lime::checksum_type),
              text + std::string(lime::padded(bytes) - bytes, '\0'));
}

void LimeWriter::finish(const std::string& type, std::span<Field* const> fields, Streams streams) {
  const Lattice& lattice = fields.front()->lattice();
  const std::int64_t bytes = volume(lattice.domain.extents) * streams.count * reals_in(fields) *
                             bytes_of(lattice.precision);
  const Checksums sums = write_sites(file_, add(type, bytes), fields, lattice.precision, streams);
  add_text(lime::checksum_type,
           fmt::format(R"(<?xml version="1.0" encoding="UTF-8"?><scidacChecksum>)"
                       "<version>1.0</version><suma>{:x}</suma><sumb>{:x}</sumb></scidacChecksum>",
                       sums.scidac[0], sums.scidac[1]));
  file_.commit();
}

}  // namespace lattice
