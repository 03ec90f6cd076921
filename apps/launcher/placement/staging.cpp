#include "placement/staging.hpp"

#include <fcntl.h>

#include <algorithm>
#include <map>

#include "base/error.hpp"
#include "files/lock.hpp"
#include "placement/work_folder_name.hpp"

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

// Another job or copy is writing it, and it will be gone in a moment. A draft goes before its lock.
bool is_draft_or_lock(const Item& item) {
  std::error_code ignored;
  return item.name.ends_with(files::Lock::file_for("")) ||
         (item.name.find(".unfinished") != std::string::npos &&
          (fs::exists(files::Lock::file_for(item.source), ignored) ||
           !files::exists(AT_FDCWD, item.source)));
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

std::vector<Item> stage_files(const std::vector<std::string>& given, const Options& options,
                              JobSpec& spec, std::vector<std::string>& notices) {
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
  FileList list(tops);
  std::erase_if(list.items, is_draft_or_lock);
  for (const fs::path& path : list.special)
    notices.push_back(formatted("{} is no file, folder or link, and is not staged", path.string()));
  spec.work_folder = take_named_folder(spec, list.items);
  // The launcher of all the copies only checks their options.
  if (spec.work_folder.empty() && (options.copies == 1 || options.is_a_copy))
    spec.work_folder = name_of_work_folder(spec, options, list.items);
  return list.items;
}

}  // namespace pms
