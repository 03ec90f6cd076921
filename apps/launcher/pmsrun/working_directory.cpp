#include "pmsrun/working_directory.hpp"

#include <glob.h>
#include <unistd.h>

#include <algorithm>

#include "base/error.hpp"

namespace pms {
namespace {

namespace fs = std::filesystem;

// A host without the head's folder can still run a program that does not need it.
bool needs_heads_folder(const Program& program) {
  const fs::path path = program.command.front();
  return !fs::path(program.folder).is_absolute() &&
         (!program.folder.empty() || (path.has_parent_path() && path.is_relative()));
}

bool remove_if_empty(const fs::path& folder) {
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, ignored)) {
    if (entry.is_directory(ignored) && !entry.is_symlink(ignored)) remove_if_empty(entry);
  }
  return rmdir(folder.c_str()) == 0;
}

}  // namespace

WorkingDirectory::WorkingDirectory(const JobSpec& spec) {
  std::string folder = spec.folder;
  if (spec.style.staged) {
    folder = fs::temp_directory_path() / "pms-XXXXXX";
    if (mkdtemp(folder.data()) == nullptr) fail_with_errno("make a folder like " + folder);
    temporary_ = fs::absolute(folder);
  }
  if (chdir(folder.c_str()) == 0) {
    setenv("PWD", folder.c_str(), 1);
  } else if (std::ranges::any_of(spec.programs, needs_heads_folder)) {
    fail(ErrorClass::other, "there is no folder {}; copy the program with --stage", folder);
  }
}

void WorkingDirectory::stamp(const std::string& name, std::vector<Stamp>& stamps) const {
  std::error_code ignored;
  stamps.push_back({name, fs::last_write_time(temporary_ / name, ignored)});
}

void WorkingDirectory::receive_staged(int pipe) {
  std::vector<std::string> names;
  try {
    unpack(pipe, temporary_, names);
  } catch (...) {
    std::error_code ignored;
    fs::remove_all(temporary_, ignored);
    throw;
  }
  // Set back, so that even a change within the same tick of the clock shows.
  for (const std::string& name : names) {
    fs::last_write_time(temporary_ / name,
                        fs::last_write_time(temporary_ / name) - std::chrono::seconds(2));
    stamp(name, disposable_);
  }
}

void WorkingDirectory::send_collected(const std::vector<std::string>& patterns, int pipe) {
  std::vector<Item> items;
  for (const std::string& pattern : patterns) {
    glob_t found{};
    glob(pattern.c_str(), GLOB_BRACE, nullptr, &found);
    const std::vector<std::string> names(found.gl_pathv, found.gl_pathv + found.gl_pathc);
    globfree(&found);
    for (const std::string& name : names) {
      if (stays_inside(fs::path(name) / "file")) add_items(items, {name, name});
    }
  }
  for (const Item& item : items) stamp(item.name, collected_);
  pack(items, pipe);
}

void WorkingDirectory::note_collection_safe() {
  disposable_.insert(disposable_.end(), collected_.begin(), collected_.end());
}

std::string WorkingDirectory::tidy() {
  if (temporary_.empty()) return "";
  std::error_code ignored;
  for (const auto& [name, written] : disposable_) {
    // What the program has linked to from elsewhere is not ours to remove.
    const fs::path path = temporary_ / name;
    const bool is_ours = fs::canonical(path.parent_path(), ignored) ==
                         (fs::canonical(temporary_, ignored) / name).parent_path();
    if (is_ours && fs::last_write_time(path, ignored) == written) fs::remove(path, ignored);
  }
  const fs::path folder = std::exchange(temporary_, {});
  return remove_if_empty(folder) ? "" : folder.string();
}

}  // namespace pms
