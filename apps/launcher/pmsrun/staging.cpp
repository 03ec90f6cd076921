#include "pmsrun/staging.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <fstream>
#include <map>

#include "base/error.hpp"
#include "net/checksum.hpp"
#include "pmsrun/words.hpp"

namespace pms {
namespace {

namespace fs = std::filesystem;

// A file keeps its relative path if it has one that stays inside, and otherwise only its name.
std::string stage(std::vector<Item>& tops, const std::string& given) {
  fs::path path = fs::path(given).lexically_normal();
  if (!path.has_filename()) path = path.parent_path();
  if (!fs::is_regular_file(path) && !fs::is_directory(path))
    fail(ErrorClass::argument, "--stage: there is no file or folder '{}'", given);
  std::string name = stays_inside(path) || path == "."
                         ? path
                         : fs::weakly_canonical(fs::absolute(path)).filename();
  if (!stays_inside(path) && stays_inside(path.filename())) name = path.filename();
  tops.push_back({path, name});
  return name;
}

// The same for the same command in the same folder, so that a requeued job finds its files. The
// members of a job array may differ in nothing but a variable.
std::string name_of_work_folder(const JobSpec& spec, const std::vector<std::string>& given,
                                const Options& options) {
  std::vector<std::string> words = given;
  words.insert(words.end(), {spec.folder, std::to_string(options.copy)});
  for (Text entry : options.named_variables) {
    // A requeued job gets new values for these.
    if (!entry.starts_with("SLURM") && !entry.starts_with("PBS_") && !entry.starts_with("TMPDIR="))
      words.push_back(entry);
  }
  for (const char* variable :
       {"SLURM_ARRAY_TASK_ID", "PBS_ARRAY_INDEX", "PBS_ARRAYID", "SGE_TASK_ID", "LSB_JOBINDEX"}) {
    if (const char* value = std::getenv(variable)) words.emplace_back(value);
  }
  for (const Program& program : spec.programs)
    words.insert(words.end(), program.command.begin(), program.command.end());
  std::uint64_t hash = hash_of_content("/proc/self/fd/0", 0);
  for (const std::string& word : words) hash = xxh3(std::as_bytes(std::span(word)), hash);
  const std::vector<std::string>& command = spec.programs.front().command;
  const std::string program = command.empty() ? "" : fs::path(command.front()).filename();
  return formatted("{}-{:016x}", program.substr(0, 32), hash);
}

// Empty unless the first program's --wdir names a folder other than a staged one.
std::string take_named_folder(JobSpec& spec, const std::vector<Item>& items) {
  const std::string given = spec.programs.front().folder;
  const fs::path normal = (fs::path(given) / "").lexically_normal().parent_path();
  if (normal.empty() || normal == "." ||
      std::ranges::count(items, normal.string(), &Item::name) != 0)
    return "";
  for (Program& program : spec.programs) {
    if (program.folder == given) program.folder.clear();
  }
  return spec.folder / normal;
}

}  // namespace

std::uint64_t hash_of_content(const fs::path& path, std::uint64_t seed) {
  std::error_code ignored;
  if (!fs::is_regular_file(path, ignored)) return seed;
  std::array<char, 64 * 1024UL> piece;
  for (std::ifstream file(path); file;) {
    file.read(piece.data(), piece.size());
    seed = xxh3(std::as_bytes(std::span(piece).first(file.gcount())), seed);
  }
  return seed;
}

std::vector<Item> stage_files(const std::vector<std::string>& given, const Options& options,
                              JobSpec& spec, std::vector<std::string>& notices) {
  const std::string usual_folder = name_of_work_folder(spec, given, options);
  std::vector<Item> tops;
  std::map<std::string, std::string> renamed;
  for (const std::string& name : given) renamed[name] = stage(tops, name);
  for (Program& program : spec.programs) {
    for (std::string& word : program.command) {
      const bool is_program = &word == &program.command.front();
      if (is_program && fs::is_regular_file(word)) {
        word = "./" + stage(tops, word);
      } else if (renamed.contains(word) && !stays_inside(fs::path(word) / "file")) {
        word = renamed[word];
      }
    }
  }
  const FileList list(tops);
  for (const fs::path& path : list.special)
    notices.push_back(formatted("{} is no file, folder or link, and is not staged", path.string()));
  const std::string named = take_named_folder(spec, list.items);
  spec.work_folder = named.empty() ? usual_folder : named;
  for (const Item& item : list.items) {
    spec.staged_hash =
        hash_of_content(item.source, xxh3(std::as_bytes(std::span(item.name)), spec.staged_hash));
  }
  return list.items;
}

}  // namespace pms
