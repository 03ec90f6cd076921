#include "io/storage.hpp"

#include <fcntl.h>
#include <linux/magic.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <filesystem>

#include "base/error.hpp"
#include "base/signal_mask.hpp"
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
  return TEMP_FAILURE_RETRY(fcntl(descriptor, F_OFD_SETLKW, &lock)) == 0;
}

[[noreturn]] void fail_on_file(const char* action, const std::string& path) {
  const int error = errno;
  fail(class_for(error), "cannot {} {}: {}{}", action, path, std::strerror(error),
       advice_on_limits(error));
}

bool is_local_kind(std::uint32_t kind) {
  constexpr std::uint32_t xfs = 0x58465342, zfs = 0x2fc12fc1;
  constexpr auto local =
      std::to_array<std::uint32_t>({EXT4_SUPER_MAGIC, BTRFS_SUPER_MAGIC, F2FS_SUPER_MAGIC, xfs, zfs,
                                    TMPFS_MAGIC, RAMFS_MAGIC, OVERLAYFS_SUPER_MAGIC});
  return std::ranges::find(local, kind) != local.end();
}

std::uint64_t this_boot() {
  static const std::uint64_t boot = []() -> std::uint64_t {
    const Descriptor file(open("/proc/sys/kernel/random/boot_id", O_RDONLY | O_CLOEXEC));
    std::array<char, 36> text{};
    if (!file || read(file.get(), text.data(), text.size()) <= 0) return 0;
    return std::hash<std::string_view>()({text.data(), text.size()});
  }();
  return boot;
}

// An NFS client trusts what it knows of a folder's names, and of those that it lacks, until it sees
// that the folder has changed. So it must look at each folder on the way.
void forget_cached_names(const std::string& path) {
  const std::filesystem::path parent = std::filesystem::path(path).parent_path();
  struct statfs system{};
  if (statfs(parent.c_str(), &system) == 0 && system.f_type != NFS_SUPER_MAGIC) return;
  std::filesystem::path folder;
  for (const std::filesystem::path& name : parent) {
    struct statx ignored{};
    statx(AT_FDCWD, (folder /= name).c_str(), AT_STATX_FORCE_SYNC, STATX_CTIME, &ignored);
  }
}

}  // namespace

// A file system that hosts share gives a file the same inode on all, but not the same device.
bool FileStatus::is_same_file(const FileStatus& other) const {
  if (inode != other.inode) return false;
  if (!is_local || !other.is_local) return true;
  return device == other.device && (boot == other.boot || boot == 0 || other.boot == 0);
}

void delete_file(const std::string& path) {
  const SignalsBlocked blocked;
  forget_cached_names(path);
  if (unlink(path.c_str()) != 0) fail_on_file("delete", path);
}

Storage::Storage(std::string path, int flags, bool is_to_be_synced)
    : path_(std::move(path)), is_to_be_synced_(is_to_be_synced) {
  const SignalsBlocked blocked;
  forget_cached_names(path_);
  descriptor_ = Descriptor(open(path_.c_str(), flags | O_CLOEXEC, 0666));
  struct stat file{};
  struct statfs system{};
  if (!descriptor_ || fstat(descriptor_.get(), &file) != 0) fail_on_file("open", path_);
  if (S_ISDIR(file.st_mode)) {
    errno = EISDIR;
    fail_on_file("open", path_);
  }
  if (fstatfs(descriptor_.get(), &system) != 0) system.f_type = 0;
  status_ = {file.st_ino,
             file.st_dev,
             this_boot(),
             file.st_size,
             file.st_mtim,
             S_ISREG(file.st_mode),
             is_local_kind(system.f_type)};
  // NFS takes direct accesses at any offset, address and length.
  is_uncached_ = status_.is_regular && system.f_type == NFS_SUPER_MAGIC;
  if (is_uncached_ && fcntl(descriptor_.get(), F_SETFL, O_DIRECT) != 0)
    fail_on_file("bypass the NFS cache for", path_);
}

// The kernel would answer with SIGXFSZ, which ends the process before it can report an error.
void Storage::check_size_limit(std::int64_t end) const {
  rlimit limit{};
  if (!status_.is_regular || getrlimit(RLIMIT_FSIZE, &limit) != 0 ||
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
          access == Access::write && is_to_be_synced_ && !is_uncached_ && left >= write_back_piece;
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
  const off_t end = TEMP_FAILURE_RETRY(lseek(descriptor_.get(), 0, SEEK_END));
  if (end < 0) fail_on_file("measure", path_);
  return end;
}

void Storage::resize(std::int64_t bytes) const {
  if (bytes > size()) check_size_limit(bytes);
  const SignalsBlocked blocked;
  if (ftruncate(descriptor_.get(), bytes) != 0) fail_on_file("resize", path_);
}

// NFS 3 and older Lustre cannot reserve. posix_fallocate() would then read and write each block,
// and fail on a file that is open for writing only.
void Storage::reserve(std::int64_t bytes) const {
  const std::int64_t end = size();
  if (bytes > end) check_size_limit(bytes);
  {
    const SignalsBlocked blocked;
    if (bytes == 0 || fallocate(descriptor_.get(), 0, 0, bytes) == 0) return;
    if (errno != EOPNOTSUPP && errno != ENOSYS) fail_on_file("make room for", path_);
  }
  std::vector<std::byte> zeros(write_back_piece);
  for (std::int64_t offset = end; offset < bytes; offset += write_back_piece) {
    const Extent piece{offset, std::min(write_back_piece, bytes - offset)};
    move(Access::write, {&piece, 1}, zeros.data());
  }
}

// Only its owner may, and nothing but speed depends on it.
void Storage::set_time(std::timespec modified) const {
  const std::array<std::timespec, 2> times{{{0, UTIME_OMIT}, modified}};
  futimens(descriptor_.get(), times.data());
}

// A device has nothing to sync.
void Storage::sync() const {
  const SignalsBlocked blocked;
  if (fsync(descriptor_.get()) != 0 && errno != EINVAL) fail_on_file("sync", path_);
}

void Storage::close() {
  const SignalsBlocked blocked;
  if (::close(descriptor_.release()) != 0) fail_on_file("close", path_);
}

Storage::Lock::Lock(const Storage& storage, Access access, Extent range)
    : storage_(storage), range_(range) {
  if (!set_lock(storage.descriptor_.get(), access == Access::read ? F_RDLCK : F_WRLCK, range) &&
      errno != ENOSYS && errno != ENOLCK && errno != EOPNOTSUPP)
    fail_on_file("lock", storage.path_);
}

Storage::Lock::~Lock() { set_lock(storage_.descriptor_.get(), F_UNLCK, range_); }

}  // namespace pms
