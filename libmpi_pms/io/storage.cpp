#include "io/storage.hpp"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>

#include "base/error.hpp"
#include "base/system.hpp"

namespace pms {
namespace {

// The disk works on one piece of a long write while the next is copied.
constexpr std::int64_t write_back_piece = 2 << 20;

ErrorClass class_for(int error) {
  switch (error) {
    case EACCES:
    case EPERM: return ErrorClass::access;
    case EDQUOT: return ErrorClass::quota;
    case EEXIST: return ErrorClass::file_exists;
    case EISDIR:
    case ELOOP:
    case ENAMETOOLONG:
    case ENOTDIR: return ErrorClass::bad_file;
    case ENOENT: return ErrorClass::no_such_file;
    case ENOSPC: return ErrorClass::no_space;
    case EROFS: return ErrorClass::read_only;
    default: return ErrorClass::io;
  }
}

bool set_lock(int descriptor, short kind, Extent range) {
  const struct flock lock{kind, SEEK_SET, range.offset, range.bytes};
  while (fcntl(descriptor, F_OFD_SETLKW, &lock) != 0) {
    if (errno != EINTR) return false;
  }
  return true;
}

}  // namespace

void fail_on_file(const char* action, const std::string& path) {
  const int error = errno;
  fail(class_for(error), "cannot {} {}: {}{}", action, path, std::strerror(error),
       advice_on_limits(error));
}

Storage::Storage(std::string path, int flags, bool is_to_be_synced)
    : path_(std::move(path)),
      descriptor_(open(path_.c_str(), flags | O_CLOEXEC, 0666)),
      writable_((flags & O_ACCMODE) != O_RDONLY),
      is_to_be_synced_(is_to_be_synced) {
  struct stat status{};
  if (descriptor_ && fstat(descriptor_.get(), &status) == 0 && S_ISDIR(status.st_mode)) {
    descriptor_.close();
    errno = EISDIR;
  }
  if (!descriptor_) fail_on_file("open", path_);
  regular_ = S_ISREG(status.st_mode);
  inode_ = status.st_ino;
}

// The kernel would answer with SIGXFSZ, which ends the process before it can report an error.
void Storage::check_size_limit(std::int64_t end) const {
  rlimit limit{};
  if (!regular_ || getrlimit(RLIMIT_FSIZE, &limit) != 0 ||
      static_cast<rlim_t>(end) <= limit.rlim_cur)
    return;
  fail(ErrorClass::io, "{} would pass the file size limit of {} bytes; raise it with ulimit -f",
       path_, limit.rlim_cur);
}

void Storage::move(Access access, std::span<const Extent> extents, std::byte* data) const {
  if (access == Access::write && !extents.empty())
    check_size_limit(std::ranges::max(extents, {}, &Extent::end).end());
  for (auto [offset, left] : extents) {
    while (left > 0) {
      const bool writes_back =
          access == Access::write && is_to_be_synced_ && left >= write_back_piece;
      const ssize_t bytes =
          access == Access::read
              ? pread(descriptor_.get(), data, left, offset)
              : pwrite(descriptor_.get(), data, writes_back ? write_back_piece : left, offset);
      if (bytes < 0 && errno == EINTR) continue;
      if (bytes < 0) fail_on_file(access == Access::read ? "read" : "write", path_);
      if (bytes == 0) fail(ErrorClass::io, "{} has ended early, at byte {}", path_, offset);
      // Any error is left for sync() to report.
      if (writes_back) sync_file_range(descriptor_.get(), offset, bytes, SYNC_FILE_RANGE_WRITE);
      data += bytes;
      offset += bytes;
      left -= bytes;
    }
  }
}

std::int64_t Storage::size() const {
  const off_t end = lseek(descriptor_.get(), 0, SEEK_END);
  if (end < 0) fail_on_file("measure", path_);
  return end;
}

void Storage::resize(std::int64_t bytes) const {
  if (bytes > size()) check_size_limit(bytes);
  if (ftruncate(descriptor_.get(), bytes) != 0) fail_on_file("resize", path_);
}

void Storage::reserve(std::int64_t bytes) const {
  if (bytes > size()) check_size_limit(bytes);
  if (bytes != 0 && (errno = posix_fallocate(descriptor_.get(), 0, bytes)) != 0)
    fail_on_file("make room for", path_);
}

// A device has nothing to sync.
void Storage::sync() const {
  if (fsync(descriptor_.get()) != 0 && errno != EINVAL) fail_on_file("sync", path_);
}

void Storage::close() {
  if (::close(descriptor_.release()) != 0) fail_on_file("close", path_);
}

Storage::Lock::Lock(const Storage& storage, Access access, Extent range)
    : storage_(storage), range_(range) {
  if (!set_lock(storage.descriptor_.get(), access == Access::read ? F_RDLCK : F_WRLCK, range))
    fail_on_file("lock", storage.path_);
}

Storage::Lock::~Lock() { set_lock(storage_.descriptor_.get(), F_UNLCK, range_); }

}  // namespace pms
