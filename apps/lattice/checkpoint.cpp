#include "lattice/checkpoint.hpp"

#include <zlib.h>

#include <sstream>

#include "lattice/failure.hpp"
#include "lattice/lime.hpp"

namespace lattice {
namespace {

constexpr int version = 1;
constexpr const char *head_type = "pms-checkpoint", *settings_type = "pms-settings",
                     *history_type = "pms-history", *fields_type = "pms-fields";

std::string crc_of(const std::string& text) {
  return fmt::format("{:x}", crc32_z(0, reinterpret_cast<const Bytef*>(text.data()), text.size()));
}

// The shortest text that reads back as the same bits.
std::string format_rows(const History& history) {
  std::string text;
  for (const Row& row : history.rows) {
    text += fmt::format("{} {} {}\n", row.sweep, row.stream, fmt::join(row.values, " "));
  }
  return text;
}

void parse_rows(const std::string& text, History& history) {
  std::istringstream words(text);
  for (Row row{}; words >> row.sweep >> row.stream; history.rows.push_back(row)) {
    row.values.resize(history.columns.size());
    for (double& value : row.values) {
      std::string word;
      words >> word;
      value = parse<double>(word).value();
    }
  }
}

void require_same(const std::string& path, Settings stored, Settings given) {
  Settings both = stored;
  both.insert(given.begin(), given.end());
  for (const auto& [key, value] : both) {
    if (stored[key] == given[key]) continue;
    const auto shown = [](const std::string& text) { return text.empty() ? "unset" : text; };
    fail("{} is from a run whose {} was {}, and here it is {}", path, key, shown(stored[key]),
         shown(given[key]));
  }
}

}  // namespace

void Checkpoint::write(std::uint64_t key, const History& history) const {
  const Domain& domain = fields.front()->lattice().domain;
  const std::string stored = format_settings(settings), rows = format_rows(history);
  const std::string key_text = std::to_string(key);
  SharedFile file(path, SharedFile::Mode::replace, domain.all);
  LimeWriter writer(file);
  writer.add_text(head_type, format_settings({{"version", std::to_string(version)},
                                              {"key", key_text},
                                              {"crc", crc_of(key_text + stored + rows)}}));
  writer.add_text(settings_type, stored);
  writer.add_text(history_type, rows);
  writer.finish(fields_type, fields, domain.streams);
}

std::uint64_t Checkpoint::read(History& history) const {
  const Lattice& lattice = fields.front()->lattice();
  const Domain& domain = lattice.domain;
  SharedFile file(path, SharedFile::Mode::read, domain.all);
  if (!LimeReader::recognises(file)) fail("{} is not a checkpoint", path);
  const LimeReader reader(file);
  Settings head = parse_settings(reader.text(head_type));
  if (parse<int>(head["version"]) != version) {
    fail("{} is a checkpoint of version {}, and this program reads version {}", path,
         printable(head["version"]), version);
  }
  const std::string stored = reader.text(settings_type), rows = reader.text(history_type);
  if (head["crc"] != crc_of(head["key"] + stored + rows)) {
    fail("{} is corrupt: its settings and measurements do not match their checksum", path);
  }
  require_same(path, parse_settings(stored), settings);
  parse_rows(rows, history);

  const SiteFormat format{reals_in(fields), lattice.precision};
  const auto data =
      reader.record(fields_type, volume(domain.extents) * domain.streams * format.bytes());
  reader.verify(
      read_sites(file, data.offset, lattice, format, [&](Slot slot, const double* numbers) {
        for (Field* field : fields) {
          field->set(slot, numbers);
          numbers += field->reals();
        }
      }));
  for (Field* field : fields) field->update_halo();
  return parse<std::uint64_t>(head["key"]).value();
}

}  // namespace lattice
