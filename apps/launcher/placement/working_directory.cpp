#include "placement/working_directory.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <iomanip>
#include <set>
#include <sstream>
#include <utility>

#include "base/error.hpp"
#include "net/checksum.hpp"

namespace pms {
namespace {

namespace fs = std::filesystem;

constexpr const char* record_name = ".pms-staged";
constexpr const char* written_name = ".pms-written";
constexpr const char* record_heading = "pms-staged 1";
// For the daemon of a job that has just been killed.
constexpr std::chrono::seconds time_to_leave{2};

// A host without the head's folder can still run a program that does not need it.
bool needs_heads_folder(const Program& program) {
  const fs::path path = program.command.front();
  return !fs::path(program.folder).is_absolute() &&
         (!program.folder.empty() || (path.has_parent_path() && path.is_relative()));
}

bool make_private_folder(const fs::path& folder) {
  std::error_code ignored;
  fs::create_directories(folder.parent_path(), ignored);
  return mkdir(folder.c_str(), S_IRWXU) == 0 || errno == EEXIST;
}

// The first that this user can write to. All but the last outlive a reboot.
fs::path folder_of_work_folders() {
  const auto is_writable = [](const fs::path& folder) {
    return folder.is_absolute() && make_private_folder(folder) && access(folder.c_str(), W_OK) == 0;
  };
  for (const auto& [variable, below] :
       {std::pair{"XDG_STATE_HOME", "pms-mpi"}, std::pair{"HOME", ".local/state/pms-mpi"}}) {
    const char* value = std::getenv(variable);
    if (value != nullptr && is_writable(fs::path(value) / below)) return fs::path(value) / below;
  }
  std::error_code ignored;
  for (const fs::path& common : {fs::path("/var/tmp"), fs::temp_directory_path(ignored)}) {
    fs::path folder = common / formatted("pms-mpi-{}", geteuid());
    struct stat status{};
    if (is_writable(folder) && lstat(folder.c_str(), &status) == 0 && status.st_uid == geteuid())
      return folder;
  }
  fail(ErrorClass::other, "cannot make a work folder under $HOME; name one with --wdir");
}

std::uint64_t version_of_link(const std::string& target) {
  return xxh3(std::as_bytes(std::span(target)), 0);
}

// 0 if it is no file and no link.
std::uint64_t version_of(const fs::path& path) {
  std::error_code ignored;
  const fs::file_status status = fs::symlink_status(path, ignored);
  if (fs::is_symlink(status)) return version_of_link(fs::read_symlink(path, ignored));
  if (!fs::is_regular_file(status)) return 0;
  return hash_of_file(path, static_cast<std::uint64_t>(status.permissions()));
}

// Of a link, its own.
std::int64_t time_of_change(const fs::path& path) {
  struct stat status{};
  lstat(path.c_str(), &status);
  return status.st_mtim.tv_sec * 1'000'000'000LL + status.st_mtim.tv_nsec;
}

bool is_bookkeeping(const fs::path& name) {
  return std::ranges::any_of(
      name, [](const fs::path& part) { return part == record_name || part == written_name; });
}

// The latest folder that the same command has left, on other inputs. Empty if there is none.
fs::path left_by_other_inputs(const fs::path& usual) {
  const std::string name = usual.filename(), start = name.substr(0, name.rfind('-'));
  fs::path latest;
  std::error_code ignored;
  for (const fs::path& other : fs::directory_iterator(usual.parent_path(), ignored)) {
    if (other.filename().string().starts_with(start) && other.extension() == usual.extension() &&
        !fs::exists(files::Lock::file_for(other), ignored) &&
        time_of_change(other) > time_of_change(latest)) {
      latest = other;
    }
  }
  return latest;
}

bool holds_only_folders(const fs::path& folder) {
  std::error_code error;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, error)) {
    if (is_bookkeeping(entry.path().filename())) continue;
    if (!fs::is_directory(entry.symlink_status(error)) || !holds_only_folders(entry)) return false;
  }
  return !error;
}

void remove_folders(const fs::path& folder) {
  std::error_code ignored;
  chmod(folder.c_str(), S_IRWXU);
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, ignored)) {
    if (fs::is_directory(entry.symlink_status(ignored))) remove_folders(entry);
  }
  rmdir(folder.c_str());
}

}  // namespace

WorkingDirectory::WorkingDirectory(const JobSpec& spec, int host) {
  if (fs::path(spec.work_folder).is_absolute()) {
    if (!make_private_folder(spec.work_folder))
      fail_with_errno("make the folder " + spec.work_folder);
    folder_ = fs::canonical(spec.work_folder);
  } else if (spec.style.staged) {
    claim_folder(spec, host);
  }
  record_ = folder_ / record_name;
  if (spec.style.staged && spec.spans_hosts()) {
    written_ = folder_ / written_name / std::to_string(host);
    std::error_code ignored;
    fs::create_directories(written_, ignored);
  }
  const std::string folder = spec.style.staged ? folder_.string() : spec.folder;
  if (chdir(folder.c_str()) == 0) {
    setenv("PWD", folder.c_str(), 1);
  } else if (spec.style.staged) {
    fail_with_errno("enter the folder " + folder);
  } else if (std::ranges::any_of(spec.programs, needs_heads_folder)) {
    fail(ErrorClass::other, "there is no folder {}; copy the program with --stage", folder);
  } else if (const char* home = std::getenv("HOME"); home != nullptr && chdir(home) == 0) {
    setenv("PWD", home, 1);
  }
}

// Folders go by the hosts' numbers and not their names, since a requeued job may get other hosts
// that share the home folder. There, rank 0 also finds its files after its host has been excluded.
void WorkingDirectory::claim_folder(const JobSpec& spec, int host) {
  const std::string stem = fs::canonical(folder_of_work_folders()) / spec.work_folder;
  int number = host;
  for (int other = host - 1; other >= 0 && host == spec.ranks.front().host; --other) {
    if (spec.ranks_on(other).empty() && fs::exists(formatted("{}.{}", stem, other))) number = other;
  }
  const std::string usual = formatted("{}.{}", stem, number);
  folder_ = usual;
  claim_.emplace(AT_FDCWD, usual, time_to_leave);
  for (int spare = 2; claim_->error() == EWOULDBLOCK; ++spare) {
    folder_ = formatted("{}.{}", usual, spare);
    claim_.emplace(AT_FDCWD, folder_.string());
    notice_ = formatted("the same command is running in {}, so this job works in {}", usual,
                        folder_.string());
  }
  if (notice_.empty() && fs::exists(folder_)) {
    notice_ = formatted("going on with the files that this command has left in {}", usual);
  } else if (const fs::path other = left_by_other_inputs(usual);
             notice_.empty() && !other.empty()) {
    notice_ = formatted(
        "starting afresh: the staged files, variables or standard input may differ from those of "
        "the run that left {}; to go on there all the same, name it with --wdir",
        other.string());
  }
  if ((errno = claim_->error()) != 0 || !make_private_folder(folder_))
    fail_with_errno("make the folder " + folder_.string());
}

void WorkingDirectory::receive_staged(int pipe) {
  std::ifstream record(record_);
  std::string word;
  // A name has more than one if staging was cut short. The job has seen only the first.
  std::set<std::pair<std::string, Version>> originals;
  if (std::getline(record, word) && word == record_heading) {
    for (Version version = 0; record >> version >> std::quoted(word);) {
      if (stays_inside(word)) staged_.try_emplace(word, version);
      originals.emplace(word, version);
    }
  }
  std::vector<std::string> names;
  unpack(pipe, folder_, names, [&](const IncomingFile& file) {
    const Version original =
        file.link_target() ? version_of_link(*file.link_target()) : version_of(file.draft_path());
    const Version present = version_of(folder_ / file.name());
    const Version earlier = std::exchange(staged_[file.name()], original);
    if (present == original) return OldFile::kept;
    if (earlier != 0 && earlier != original) {
      std::ofstream more(record_, std::ios::app);
      if (!(more << original << ' ' << std::quoted(file.name()) << '\n' << std::flush))
        fail_with_errno("write " + record_.string());
    }
    if (present == 0 || originals.contains({file.name(), present})) return OldFile::replaced;
    return earlier == original ? OldFile::kept : OldFile::backed_up;
  });
  // A run that was killed has left even those that are no longer staged.
  const std::set<std::string> current(names.begin(), names.end());
  std::ostringstream text;
  text << record_heading << '\n';
  for (const auto& [name, version] : staged_) {
    if (!current.contains(name)) remove_if_unchanged(name, version);
    text << version << ' ' << std::quoted(name) << '\n';
  }
  const files::Draft draft(AT_FDCWD, record_, 0666, record_);
  draft.append(text.str());
  draft.commit(record_);
}

void WorkingDirectory::send_collected(const std::vector<std::string>& patterns, int pipe) {
  std::vector<Item> tops;
  for (const std::string& pattern : patterns) {
    for (const std::string& name : names_matching(pattern)) {
      if (stays_inside(fs::path(name) / "file")) tops.push_back({name, name});
    }
  }
  std::vector<Item> items = FileList(tops).items;
  std::erase_if(items, [](const Item& item) { return is_bookkeeping(item.name); });
  for (const Item& item : items) collected_[item.name] = time_of_change(item.name);
  pack(items, pipe);
}

std::string WorkingDirectory::name_of(const fs::path& file) const {
  std::error_code ignored;
  const fs::path name = fs::canonical(file, ignored).lexically_relative(folder_);
  return stays_inside(name) ? name : "";
}

bool WorkingDirectory::is_shared_with(int host) const {
  std::error_code ignored;
  return fs::exists(written_.parent_path() / std::to_string(host), ignored);
}

fs::path WorkingDirectory::link_for(const fs::path& name) const {
  return written_ / std::to_string(hash_value(name));
}

void WorkingDirectory::note_separate_write(const std::string& name) const {
  std::error_code ignored;
  fs::create_directories(written_, ignored);
  fs::create_symlink(name, link_for(name), ignored);
}

bool WorkingDirectory::has_separate_write(const std::string& name) const {
  std::error_code ignored;
  return fs::is_symlink(link_for(name), ignored);
}

std::int64_t WorkingDirectory::time_of(const std::string& name) const {
  return time_of_change(folder_ / name);
}

std::vector<std::string> WorkingDirectory::separately_written() const {
  std::vector<std::string> names;
  std::error_code ignored;
  for (const fs::directory_entry& link : fs::directory_iterator(written_, ignored))
    names.push_back(fs::read_symlink(link, ignored));
  return names;
}

std::vector<std::uint64_t> WorkingDirectory::versions_of(
    const std::vector<std::string>& names) const {
  std::vector<Version> versions(names.size());
  std::ranges::transform(names, versions.begin(),
                         [this](const std::string& name) { return version_of(folder_ / name); });
  return versions;
}

// What the program has linked to from elsewhere is not ours to remove.
void WorkingDirectory::remove(const std::string& name) const {
  const fs::path path = folder_ / name;
  std::error_code ignored;
  if (fs::canonical(path.parent_path(), ignored) != path.parent_path()) return;
  if (unlink(path.c_str()) == 0 || errno != EACCES) return;
  fs::permissions(path.parent_path(), fs::perms::owner_write, fs::perm_options::add, ignored);
  unlink(path.c_str());
}

void WorkingDirectory::remove_if_unchanged(const std::string& name, Version staged) const {
  if (claim_ && version_of(folder_ / name) == staged) remove(name);
}

void WorkingDirectory::finish() {
  std::error_code ignored;
  fs::remove_all(written_, ignored);
  rmdir(written_.parent_path().c_str());
  for (const auto& [name, time] : std::exchange(collected_, {})) {
    if (claim_ && time_of_change(folder_ / name) == time) remove(name);
  }
}

std::string WorkingDirectory::tidy() {
  if (!claim_) return "";
  for (const auto& [name, version] : staged_) remove_if_unchanged(name, version);
  const bool is_empty = holds_only_folders(folder_);
  if (is_empty) {
    std::error_code ignored;
    for (const char* name : {record_name, written_name}) fs::remove_all(folder_ / name, ignored);
    remove_folders(folder_);
  }
  claim_.reset();
  return is_empty ? "" : folder_.string();
}

}  // namespace pms
