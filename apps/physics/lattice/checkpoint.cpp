#include "lattice/checkpoint.hpp"

#include <zlib.h>

#include <filesystem>
#include <fstream>
#include <sstream>

#include "files/error.hpp"
#include "files/output.hpp"
#include "lattice/failure.hpp"
#include "lattice/lime.hpp"

namespace lattice {
namespace {

constexpr int version = 1;
constexpr const char *head_type = "pms-checkpoint", *settings_type = "pms-settings",
                     *history_type = "pms-history", *fields_type = "pms-fields";
// The ranks of a job that has just been killed take a moment to let go.
constexpr std::chrono::seconds patience{2};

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
  if (stored["program"] != given["program"]) {
    fail("{} is a checkpoint of {}, not {}", path, printable(stored["program"]), given["program"]);
  }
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

bool is_checkpoint(const std::string& path) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored)) return false;
  std::string start(256, '\0');
  std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start));
  return LimeReader::starts_record(start, head_type);
}

void check_spares_checkpoints(const std::string& output, const std::string& own) {
  if (files::is_same_file(output, own)) {
    fail("{} is also the run's checkpoint, {}; give them different names", output, own);
  }
  const std::string target = files::resolved(output);
  const bool is_claimed = files::exists(AT_FDCWD, files::Lock::file_for(target)) &&
                          files::Lock(AT_FDCWD, target).error() == EWOULDBLOCK;
  if (is_claimed || is_checkpoint(output)) {
    fail("{} is another run's checkpoint; choose another name", output);
  }
}

void Checkpoint::claim(bool resumes) {
  from_first(fields.front()->lattice().domain.all, [&] {
    std::error_code ignored;
    if (std::filesystem::is_other(path, ignored) || std::filesystem::is_directory(path, ignored)) {
      fail("{} is not a regular file", path);
    }
    lock = std::make_shared<files::Lock>(AT_FDCWD, files::resolved(path), patience);
    if (lock->error() == EWOULDBLOCK) {
      fail("the checkpoint {} is in use by a job that is still running", path);
    }
    if (lock->error() != 0) files::fail_to_write(path, lock->error());
    if (resumes || !std::filesystem::exists(path, ignored)) return "";
    if (!is_checkpoint(path)) fail("{} exists and is not a checkpoint; choose another name", path);
    fail("the checkpoint {} exists; go on from it with --resume, or remove it", path);
  });
}

void Checkpoint::check_can_write() const {
  const Lattice& lattice = fields.front()->lattice();
  const Domain& domain = lattice.domain;
  const SiteFormat format{reals_in(fields), lattice.precision};
  SharedFile(path, SharedFile::Mode::replace, domain.all)
      .reserve(volume(domain.extents) * domain.streams * format.bytes() + least_header_bytes);
}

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
  if (!reader.has(head_type)) fail("{} is not a checkpoint", path);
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
