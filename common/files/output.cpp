#include "files/output.hpp"

#include <mntent.h>
#include <sys/file.h>
#include <sys/xattr.h>

#include <array>
#include <climits>
#include <cstdio>
#include <filesystem>

#include "files/error.hpp"

namespace files {
namespace {

namespace fs = std::filesystem;

constexpr int most_links = 40;

std::string identity_from(const struct stat& status) {
  if (!S_ISREG(status.st_mode)) return "";
  return std::to_string(status.st_dev) + ":" + std::to_string(status.st_ino);
}

// Nothing for a file that is not there yet.
std::optional<struct stat> writable_status(const std::string& path) {
  struct stat status{};
  if (stat(path.c_str(), &status) != 0) {
    if (errno != ENOENT || !fs::path(path).has_filename()) fail_to_write(path);
    return std::nullopt;
  }
  if (S_ISDIR(status.st_mode)) fail_to_write(path, EISDIR);
  if (access(path.c_str(), W_OK) != 0) fail_to_write(path);
  return status;
}

bool is_mount_point(const fs::path& file) {
  struct statx status{};
  if (statx(AT_FDCWD, file.c_str(), 0, 0, &status) == 0 &&
      (status.stx_attributes_mask & STATX_ATTR_MOUNT_ROOT) != 0) {
    return (status.stx_attributes & STATX_ATTR_MOUNT_ROOT) != 0;
  }
  // Before Linux 5.8, only the list of mounts tells.
  FILE* mounts = setmntent("/proc/self/mounts", "r");
  if (mounts == nullptr) return false;
  std::error_code ignored;
  const fs::path whole = fs::canonical(file, ignored);
  mntent mount{};
  std::array<char, 2UL * PATH_MAX> line{};
  bool is_listed = false;
  while (!is_listed && getmntent_r(mounts, &mount, line.data(), line.size()) != nullptr)
    is_listed = whole == mount.mnt_dir;
  endmntent(mounts);
  return is_listed;
}

// Why no other file can be renamed to this one's name, or null.
const char* obstacle(const std::string& path, const struct stat& status) {
  const fs::path target = resolved(path);
  struct stat folder{};
  // A link in /dev/fd may lead to a file that has no name.
  if (!S_ISREG(status.st_mode) || !exists(AT_FDCWD, target)) return "it is not a regular file";
  if (own_stream(path)) return "it is also the program's standard output or error";
  if (is_mount_point(target)) return "it is a mount point, which cannot be replaced";
  if (access(target.parent_path().c_str(), W_OK) != 0) return "its folder is not writable";
  const uid_t user = geteuid();
  if (stat(target.parent_path().c_str(), &folder) == 0 && (folder.st_mode & S_ISVTX) != 0 &&
      user != 0 && user != status.st_uid && user != folder.st_uid) {
    return "in this folder, only its owner may replace it";
  }
  return nullptr;
}

// What replaces a file is private until it gets that file's permissions.
mode_t mode_of_draft(const std::string& path) {
  const auto status = writable_status(path);
  if (!status) return 0666;
  if (const char* cause = obstacle(path, *status)) fail_to_write(path, cause);
  return 0600;
}

// As far as this user and this file system allow.
void copy_permissions(const std::string& from, int to) {
  struct stat status{};
  if (stat(from.c_str(), &status) != 0) return;
  for (const uid_t owner : {status.st_uid, geteuid()}) {
    if (fchown(to, owner, status.st_gid) == 0) break;
  }
  fchmod(to, status.st_mode & 0777);
  const char* const access_list = "system.posix_acl_access";
  std::array<char, 4096> value{};
  const ssize_t bytes = getxattr(from.c_str(), access_list, value.data(), value.size());
  if (bytes > 0) fsetxattr(to, access_list, value.data(), bytes, 0);
}

void write_in_place(const std::string& path, bool is_regular, std::string_view bytes) {
  OpenFile file;
  if (!file.open(AT_FDCWD, path, O_WRONLY | O_NONBLOCK)) {
    if (errno != ENXIO || !fs::is_fifo(path)) fail_to_write(path);
    std::fprintf(stderr, "%s: waiting for a reader of %s\n", program_invocation_short_name,
                 path.c_str());
    if (!file.open(AT_FDCWD, path, O_WRONLY)) fail_to_write(path);
  }
  if (!is_regular) return write_all(file.get(), bytes, path);
  const auto size = static_cast<off_t>(bytes.size());
  flock(file.get(), LOCK_EX);
  reserve(file.get(), size, path);
  write_all(file.get(), bytes, path);
  if (ftruncate(file.get(), size) != 0 || fsync(file.get()) != 0) fail_to_write(path);
}

}  // namespace

std::string resolved(const std::string& path) {
  std::error_code error;
  fs::path name = fs::absolute(path, error);
  for (int links = 0; links < most_links && fs::is_symlink(name, error); ++links) {
    name = name.parent_path() / fs::read_symlink(name, error);
  }
  const fs::path folder = fs::canonical(name.parent_path(), error);
  return error ? name : folder / name.filename();
}

std::string identity_of(const std::string& path) {
  struct stat status{};
  return stat(path.c_str(), &status) == 0 ? identity_from(status) : resolved(path);
}

std::string identity_of(int descriptor) {
  struct stat status{};
  return fstat(descriptor, &status) == 0 ? identity_from(status) : "";
}

bool is_same_file(const std::string& one, const std::string& other) {
  const std::string identity = identity_of(one);
  return !identity.empty() && identity == identity_of(other);
}

std::optional<int> own_stream(const std::string& path) {
  struct stat named{};
  struct stat stream{};
  if (stat(path.c_str(), &named) != 0) return std::nullopt;
  for (const int number : {STDOUT_FILENO, STDERR_FILENO}) {
    if (fstat(number, &stream) == 0 && is_same(named, stream)) return number;
  }
  return std::nullopt;
}

Replacement::Replacement(const std::string& path)
    : target_(resolved(path)), draft_(AT_FDCWD, target_, mode_of_draft(path), path) {}

void Replacement::commit() const {
  copy_permissions(target_, draft_.descriptor());
  draft_.commit(target_);
}

void check_writable(const std::string& path) {
  if (own_stream(path)) return;
  const auto status = writable_status(path);
  if (!status || obstacle(path, *status) == nullptr) Replacement(path).draft().reserve(1);
}

void write_file(const std::string& path, std::string_view bytes) {
  if (const auto stream = own_stream(path)) return write_all(*stream, bytes, path);
  if (const auto status = writable_status(path); status && obstacle(path, *status) != nullptr) {
    return write_in_place(path, S_ISREG(status->st_mode), bytes);
  }
  const Replacement replacement(path);
  replacement.draft().reserve(std::ssize(bytes));
  replacement.draft().append(bytes);
  replacement.commit();
}

}  // namespace files
