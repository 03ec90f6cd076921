#include "files/draft.hpp"

#include <poll.h>
#include <sys/resource.h>
#include <sys/statvfs.h>

#include <cstdio>
#include <filesystem>
#include <utility>

#include "files/error.hpp"

namespace files {
namespace {

// Leaves room for the suffixes in a name of 255 bytes.
constexpr std::size_t longest_stem = 220;
// Abandoned drafts are looked for under so many numbers, and beyond them up to the first gap.
constexpr int numbers_searched = 16;

std::string draft_name(const std::string& name, int number) {
  const std::size_t leaf = name.rfind('/') + 1;
  return name.substr(0, leaf + longest_stem) + ".unfinished" +
         (number == 0 ? "" : "." + std::to_string(number));
}

void remove_abandoned_drafts(int folder, const std::string& name) {
  for (int number = 0;; ++number) {
    const std::string draft = draft_name(name, number);
    if (exists(folder, Lock::file_for(draft))) {
      if (const Lock lock(folder, draft); lock.is_exclusive()) unlinkat(folder, draft.c_str(), 0);
    } else if (number >= numbers_searched) {
      return;
    }
  }
}

bool has_room(int file, std::int64_t bytes) {
  struct stat status{};
  struct statvfs disk{};
  // Some file systems give no sizes.
  if (fstat(file, &status) != 0 || fstatvfs(file, &disk) != 0 || disk.f_blocks == 0) return true;
  const auto blocks = static_cast<double>(geteuid() == 0 ? disk.f_bfree : disk.f_bavail);
  return static_cast<double>(bytes - 512 * status.st_blocks) <=
         blocks * static_cast<double>(disk.f_frsize);
}

}  // namespace

void reserve(int file, std::int64_t bytes, const std::string& shown) {
  rlimit limit{};
  if (getrlimit(RLIMIT_FSIZE, &limit) == 0 && std::cmp_greater(bytes, limit.rlim_cur)) {
    fail_to_write(shown, std::string(std::strerror(EFBIG)) + " for the limit of " +
                             std::to_string(limit.rlim_cur) + " bytes (ulimit -f)");
  }
  // An fallocate() that fails may fill the disk first, at other writers' cost.
  if (!has_room(file, bytes)) fail_to_write(shown, ENOSPC);
  if (fallocate(file, FALLOC_FL_KEEP_SIZE, 0, bytes) == 0) return;
  if (errno == ENOSPC || errno == EDQUOT || errno == EFBIG) fail_to_write(shown);
}

void write_all(int file, std::string_view bytes, const std::string& shown) {
  while (!bytes.empty()) {
    if (const ssize_t count = write(file, bytes.data(), bytes.size()); count >= 0) {
      bytes.remove_prefix(count);
    } else if (errno == EAGAIN) {
      pollfd wanted{file, POLLOUT, 0};
      poll(&wanted, 1, -1);
    } else if (errno != EINTR) {
      fail_to_write(shown);
    }
  }
}

Draft::Draft(int folder, const std::string& name, mode_t mode, std::string shown)
    : folder_(folder), shown_(std::move(shown)) {
  remove_abandoned_drafts(folder, name);
  for (int number = 0; !try_to_create(draft_name(name, number), mode);) ++number;
}

Draft::~Draft() {
  if (file_.has_name(folder_, name_)) unlinkat(folder_, name_.c_str(), 0);
}

bool Draft::try_to_create(const std::string& name, mode_t mode) {
  const Lock& lock = lock_.emplace(folder_, name);
  if (lock.error() != 0) {
    // The lock's file may be another user's.
    if (lock.error() == EWOULDBLOCK || exists(folder_, Lock::file_for(name))) return false;
    fail_to_write(shown_, lock.error());
  }
  // A new file, since ranks of a killed job may still have the old one open.
  if (lock.is_exclusive()) unlinkat(folder_, name.c_str(), 0);
  name_ = name;
  if (file_.open(folder_, name, O_WRONLY | O_CREAT | O_EXCL, mode)) return true;
  if (errno != EEXIST) fail_to_write(shown_);
  return false;
}

void Draft::sync() const {
  if (fsync(file_.get()) != 0 && errno != EINVAL) fail_to_write(shown_);
}

void Draft::commit(const std::string& target) const {
  sync();
  if (!file_.has_name(folder_, name_)) fail_to_write(shown_, name_ + " was removed meanwhile");
  if (renameat(folder_, name_.c_str(), folder_, target.c_str()) != 0) fail_to_write(shown_);
  OpenFile parent;
  if (parent.open(folder_, std::filesystem::path(target).parent_path() / ".", O_RDONLY)) {
    fsync(parent.get());
  }
}

}  // namespace files
