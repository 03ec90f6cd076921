#include "cluster/incoming_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>

#include "base/error.hpp"
#include "files/error.hpp"

namespace pms {
namespace {

namespace fs = std::filesystem;

// All drafts in a folder have one name, so that the next file clears those that were abandoned.
constexpr const char* draft_name = ".pms-incoming";
constexpr int folder_flags = O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC;

// Makes the folders on the way to `name`, and opens the last.
Descriptor open_folder_of(const fs::path& top, const std::string& name) {
  if (!stays_inside(name))
    fail(ErrorClass::other, "the name '{}' leads outside {}", name, top.string());
  std::error_code error;
  fs::create_directories(top, error);
  if (error) files::fail_to_write(top / name, error.value());
  Descriptor folder(open(top.c_str(), folder_flags));
  for (const fs::path& part : fs::path(name).parent_path()) {
    if (!folder || (mkdirat(folder.get(), part.c_str(), 0777) != 0 && errno != EEXIST))
      files::fail_to_write(top / name);
    folder = Descriptor(openat(folder.get(), part.c_str(), folder_flags));
  }
  if (!folder) files::fail_to_write(top / name);
  return folder;
}

}  // namespace

bool stays_inside(const fs::path& name) {
  return name.is_relative() && name.has_filename() && name.filename() != "." &&
         name.native().find('\0') == std::string::npos &&
         std::count(name.begin(), name.end(), "..") == 0;
}

// Some file systems have no modes, and the folder may be another user's. It keeps the bit by which
// it hands down its group.
void make_incoming_folder(const fs::path& top, const std::string& name, mode_t mode) {
  const Descriptor above = open_folder_of(top, name);
  const std::string leaf = fs::path(name).filename();
  if (mkdirat(above.get(), leaf.c_str(), S_IRWXU) != 0 && errno != EEXIST)
    files::fail_to_write(top / name);
  const Descriptor folder(openat(above.get(), leaf.c_str(), folder_flags));
  struct stat status{};
  if (!folder || fstat(folder.get(), &status) != 0) files::fail_to_write(top / name);
  fchmod(folder.get(), (mode & 0777) | (status.st_mode & S_ISGID));
}

IncomingFile::IncomingFile(const fs::path& top, const TarEntry& entry)
    : entry_(entry),
      path_(top / entry.name),
      leaf_(path_.filename()),
      folder_(open_folder_of(top, entry.name)),
      draft_(folder_.get(), draft_name, S_IRUSR | S_IWUSR, path_) {
  fchmod(draft_.descriptor(), entry.mode & 0777);
}

void IncomingFile::commit(OldFile old) const {
  if (old == OldFile::kept) return;
  const std::array<timespec, 2> times{{{0, UTIME_NOW}, {entry_.modified, 0}}};
  futimens(draft_.descriptor(), times.data());
  draft_.sync();
  // Otherwise two jobs could back up the same file, and one's new file would be lost.
  const files::Lock lock(folder_.get(), draft_name, std::chrono::seconds(60));
  if (lock.error() == EWOULDBLOCK) files::fail_to_write(path_, "another job holds its folder");
  if (lock.error() != 0) files::fail_to_write(path_, lock.error());
  if (old == OldFile::backed_up && files::exists(folder_.get(), leaf_)) back_up();
  if (!link_target()) return draft_.commit(leaf_);
  unlinkat(folder_.get(), leaf_.c_str(), 0);
  if (symlinkat(link_target()->c_str(), folder_.get(), leaf_.c_str()) != 0)
    files::fail_to_write(path_);
}

// With a hard link, the name is never without a file.
void IncomingFile::back_up() const {
  const int folder = folder_.get();
  std::string backup;
  for (int number = 1; backup.empty() || files::exists(folder, backup); ++number)
    backup = formatted("{}.~{}~", leaf_, number);
  if (linkat(folder, leaf_.c_str(), folder, backup.c_str(), 0) != 0 &&
      renameat(folder, leaf_.c_str(), folder, backup.c_str()) != 0) {
    files::fail_to_write(path_);
  }
}

}  // namespace pms
