#include "lattice/checkpoint.hpp"

#include <fmt/ranges.h>
#include <zlib.h>

#include <filesystem>
#include <fstream>
#include <sstream>

#include "files/error.hpp"
#include "files/output.hpp"
#include "lattice/copies.hpp"
#include "lattice/hosts.hpp"
#include "lattice/lime.hpp"
#include "lattice/lime_reader.hpp"
#include "lattice/lime_writer.hpp"
#include "lattice/program.hpp"

namespace lattice {
namespace {

constexpr int version = 2;
constexpr const char *head_type = "pms-checkpoint", *settings_type = "pms-settings",
                     *plan_type = "pms-plan", *history_type = "pms-history",
                     *fields_type = "pms-fields";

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

// The records of text, as they are stored.
struct Texts {
  Settings head;
  std::string settings, plan, rows;

  // What version 1 lacks is empty, so the sum is the same for both.
  std::string crc() {
    return crc_of(head["key"] + settings + rows + head["origin"] + head["made"] + plan);
  }
};

LimeReader open_records(SharedFile& file) {
  if (LimeReader::recognises(file)) {
    if (LimeReader reader(file); reader.has(head_type)) return reader;
  }
  fail("{} is not a checkpoint", file.path());
}

Texts read_texts(const LimeReader& reader, const std::string& path, const std::string& program) {
  Texts texts{parse_settings(reader.text(head_type))};
  const int found = parse<int>(texts.head["version"]).value_or(0);
  if (found < 1 || found > version) {
    fail("{} is a checkpoint of version {}, and this program reads versions 1 to {}", path,
         printable(texts.head["version"]), version);
  }
  texts.settings = reader.text(settings_type);
  texts.rows = reader.text(history_type);
  if (found > 1) texts.plan = reader.text(plan_type);
  if (texts.crc() != texts.head["crc"]) {
    fail("{} is corrupt: its settings and measurements do not match their checksum", path);
  }
  if (const std::string author = parse_settings(texts.settings)["program"]; author != program) {
    fail("{} is a checkpoint of {}, not {}", path, printable(author), program);
  }
  return texts;
}

std::optional<int> copy_that_wrote(const std::string& path) {
  SharedFile file(path, SharedFile::Mode::read, MPI_COMM_WORLD);
  return parse<int>(parse_settings(open_records(file).text(head_type))["copy"]);
}

}  // namespace

bool is_checkpoint(const std::string& path) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored)) return false;
  std::string start(lime::header_bytes, '\0');
  std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start));
  return LimeReader::starts_record(start, head_type);
}

bool is_checkpoint(Input& file) {
  return LimeReader::starts_record(file.read(0, lime::header_bytes), head_type);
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

Description description_in(const std::string& path, const std::string& program) {
  SharedFile file(path, SharedFile::Mode::read, MPI_COMM_WORLD);
  const Texts texts = read_texts(open_records(file), path, program);
  return {parse_settings(texts.settings), texts.plan};
}

std::string checkpoint_of_copy(const std::string& path, bool resumes) {
  std::string own = name_for_copy(path);
  if (!resumes || own == path) return own;
  if (rank_that_has(own, MPI_COMM_WORLD)) {
    // Both copies would make the same chain from here on.
    if (const auto author = copy_that_wrote(own); author && author != copy_number()) {
      fail("{} is the checkpoint of copy {}, and this is copy {}", own, *author, *copy_number());
    }
    return own;
  }
  if (!rank_that_has(path, MPI_COMM_WORLD)) return own;
  const std::optional<int> author = copy_that_wrote(path);
  if (!author) {
    fail(
        "{} is from a run without --copies; choose another name, or rename it to {} if this copy "
        "is to go on from it",
        path, own);
  }
  return author == copy_number() ? path : own;
}

bool finds_checkpoint(const std::string& path) {
  if (rank_that_has(path, MPI_COMM_WORLD)) return true;
  inform(fmt::format("there is no checkpoint {} yet, so the run starts from the beginning", path));
  return false;
}

void Checkpoint::claim(bool resumes) {
  MPI_Comm all = fields.front()->lattice().domain.all;
  keeper = rank_that_has(path, all).value_or(0);
  from_rank(keeper, all, [&] {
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
  SharedFile(path, SharedFile::Mode::replace, domain.all, keeper)
      .reserve(volume(domain.extents) * domain.streams * format.bytes() + least_header_bytes);
}

void Checkpoint::write(const Position& position, const History& history) const {
  const Domain& domain = fields.front()->lattice().domain;
  Texts texts{{{"version", std::to_string(version)},
               {"key", std::to_string(position.key)},
               {"origin", std::to_string(position.origin)},
               {"made", std::to_string(position.made)}},
              format_settings(description.settings),
              description.plan,
              format_rows(history)};
  if (const auto copy = copy_number()) texts.head["copy"] = std::to_string(*copy);
  texts.head.emplace("crc", texts.crc());
  SharedFile file(path, SharedFile::Mode::replace, domain.all, keeper);
  LimeWriter writer(file);
  writer.add_text(head_type, format_settings(texts.head));
  writer.add_text(settings_type, texts.settings);
  writer.add_text(plan_type, texts.plan);
  writer.add_text(history_type, texts.rows);
  writer.finish(fields_type, fields, {0, domain.streams});
}

Position Checkpoint::read(History& history) const {
  const Lattice& lattice = fields.front()->lattice();
  const Domain& domain = lattice.domain;
  SharedFile file(path, SharedFile::Mode::read, domain.all, keeper);
  const LimeReader reader = open_records(file);
  Texts texts = read_texts(reader, path, description.settings.at("program"));
  require_same(path, parse_settings(texts.settings), description.settings);
  parse_rows(texts.rows, history);

  const SiteFormat format{reals_in(fields), lattice.precision};
  const auto data =
      reader.record(fields_type, volume(domain.extents) * domain.streams * format.bytes());
  const auto take = [&](Slot slot, const double* numbers) {
    for (Field* field : fields) {
      field->set(slot, numbers);
      numbers += field->reals();
    }
  };
  reader.verify(read_sites(file, data.offset, lattice, format, {0, domain.streams}, take));
  for (Field* field : fields) field->update_halo();
  // Several copies may have been given one plain run's checkpoint.
  const std::uint64_t key = parse<std::uint64_t>(texts.head["key"]).value();
  // Version 1 starts at sweep 0, and has a row for its latest sweep.
  return {texts.head["copy"].empty() ? seed_of_copy(key) : key,
          parse<int>(texts.head["origin"]).value_or(0),
          parse<int>(texts.head["made"])
              .value_or(history.rows.empty() ? 0 : history.rows.back().sweep)};
}

}  // namespace lattice
