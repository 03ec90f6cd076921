#include "pmsrun/staging.hpp"

#include <map>

#include "base/error.hpp"

namespace pms {
namespace {

namespace fs = std::filesystem;

// A file keeps its relative path if it has one that stays inside, and otherwise only its name.
std::string stage(std::vector<Item>& items, const std::string& given) {
  fs::path path = fs::path(given).lexically_normal();
  if (!path.has_filename()) path = path.parent_path();
  if (!fs::is_regular_file(path) && !fs::is_directory(path))
    fail(ErrorClass::argument, "--stage: there is no file or folder '{}'", given);
  std::string name = stays_inside(path) || path == "."
                         ? path
                         : fs::weakly_canonical(fs::absolute(path)).filename();
  if (!stays_inside(path) && stays_inside(path.filename())) name = path.filename();
  add_items(items, {path, name});
  return name;
}

}  // namespace

std::vector<Item> stage_files(const std::vector<std::string>& given,
                              std::vector<Program>& programs) {
  std::vector<Item> items;
  std::map<std::string, std::string> renamed;
  for (const std::string& name : given) renamed[name] = stage(items, name);
  for (Program& program : programs) {
    for (std::string& word : program.command) {
      const bool is_program = &word == &program.command.front();
      if (is_program && fs::is_regular_file(word)) {
        word = "./" + stage(items, word);
      } else if (renamed.contains(word) && !stays_inside(fs::path(word) / "file")) {
        word = renamed[word];
      }
    }
  }
  return items;
}

}  // namespace pms
