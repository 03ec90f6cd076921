// The format of MILC's versions 5 to 7: a binary header, and then the links in single precision.
// All of it is in the byte order of the machine that wrote it.
#include <algorithm>
#include <climits>
#include <sstream>

#include "lattice/failure.hpp"
#include "su3/formats.hpp"

namespace su3 {
namespace {

constexpr std::uint32_t milc_magic = 20103;
constexpr std::array<std::uint32_t, 2> earlier_magics{59354, 53546};
constexpr int word = 4, extents_at = 4, stamp_at = 20, order_at = 84, sums_at = 88, links_at = 96;

// The header's only text is a time stamp of 64 bytes. Ours holds these values there instead, so a
// lattice stays one file, and the same lattice gives the same bytes.
constexpr std::string_view stamp_start = "pms-su3/";
constexpr std::array stamp_keys{"PMS_FORMAT", "BETA", "SEQUENCE_NUMBER", "SEED"};

Provenance read_stamp(const std::string& stamp, const std::string& path) {
  if (!stamp.starts_with(stamp_start)) return {};
  std::istringstream values(
      stamp.substr(stamp_start.size(), stamp.find('\0') - stamp_start.size()));
  Settings header;
  for (const char* key : stamp_keys) values >> header[key];
  return Provenance::from(header, path);
}

std::string stamp_of(const Provenance& provenance) {
  const Settings header = provenance.as_settings();
  std::string stamp(stamp_start);
  for (const char* key : stamp_keys) stamp += (header.contains(key) ? header.at(key) : "-") + " ";
  stamp.pop_back();
  stamp.resize(order_at - stamp_at);
  return stamp;
}

bool starts_with_number(Input& file, std::uint32_t number) {
  const std::string bytes = file.read(0, word);
  return number_from(bytes) == number || number_from(bytes, std::endian::little) == number;
}

bool is_earlier_milc(Input& file) {
  return std::ranges::any_of(earlier_magics,
                             [&](std::uint32_t magic) { return starts_with_number(file, magic); });
}

}  // namespace

bool is_milc(Input& file) { return starts_with_number(file, milc_magic) || is_earlier_milc(file); }

Contents read_milc_header(Input& file) {
  const std::string& path = file.path();
  if (is_earlier_milc(file)) {
    fail("{} is in a format from before MILC's version 5; have MILC load it and save_serial", path);
  }
  const std::string header = file.read(0, links_at);
  if (header.size() < links_at) fail("{} is truncated inside its header", path);
  const std::endian order =
      number_from(header.substr(0, word)) == milc_magic ? std::endian::big : std::endian::little;
  const auto word_at = [&](int place) {
    return static_cast<std::uint32_t>(number_from(header.substr(place, word), order));
  };
  if (word_at(order_at) != 0) {
    fail("{} has its sites in the order of MILC's nodes; have MILC load it and save_serial", path);
  }

  Contents contents{{}, links_at};
  for (const int mu : axes) {
    const std::uint32_t extent = word_at(extents_at + word * mu);
    if (extent < 1 || extent > INT_MAX) fail("{} has no valid extents in its header", path);
    contents.extents[mu] = static_cast<int>(extent);
  }
  check_lattice(contents.extents);
  contents.formats = {{reals_per_site(), Precision::single, order}};
  check_size(file, contents);
  contents.provenance = read_stamp(header.substr(stamp_at, order_at - stamp_at), path);
  const std::array stated{word_at(sums_at), word_at(sums_at + word)};
  contents.verify = [path, stated](const Checksums& sums) {
    if (sums.milc == stated) return;
    fail("{} is corrupt: its links have the checksums {:x} {:x}, but its header says {:x} {:x}",
         path, sums.milc[0], sums.milc[1], stated[0], stated[1]);
  };
  return contents;
}

std::string milc_header(const Coordinates& extents, const Provenance& provenance,
                        const Checksums& sums) {
  constexpr int natural_order = 0;
  std::string header = big_endian(milc_magic, word);
  for (const int extent : extents) header += big_endian(extent, word);
  header += stamp_of(provenance) + big_endian(natural_order, word);
  for (const std::uint32_t sum : sums.milc) header += big_endian(sum, word);
  return header;
}

}  // namespace su3
