#include "base/shared_memory.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/shm.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstring>
#include <optional>

#include "base/error.hpp"
#include "base/system.hpp"

namespace pms {
namespace {

struct stat status_of(int file) {
  struct stat status{};
  if (fstat(file, &status) != 0) fail_with_errno("read the size of shared memory");
  return status;
}

[[noreturn]] void fail_to_map(std::size_t bytes) {
  const int error = errno;
  fail(ErrorClass::no_memory, "cannot map {} KiB of shared memory: {}{}", bytes / 1024,
       std::strerror(error), advice_on_limits(error));
}

// Passing the limit would raise SIGXFSZ.
bool is_within_size_limit(std::size_t bytes) {
  rlimit limit{};
  return getrlimit(RLIMIT_FSIZE, &limit) != 0 || bytes <= limit.rlim_cur;
}

// Lets one process at a time decide what is behind a file. It takes only the first byte, and leaves
// the others for the locks of the file's users.
class FileLock {
 public:
  explicit FileLock(int file) : file_(file) {
    while (!set(F_WRLCK)) {
      if (errno != EINTR) fail_with_errno("lock shared memory");
    }
  }
  FileLock(const FileLock&) = delete;
  FileLock& operator=(const FileLock&) = delete;
  ~FileLock() { set(F_UNLCK); }

 private:
  bool set(short kind) const {
    const struct flock lock{kind, SEEK_SET, 0, 1};
    return fcntl(file_, F_SETLKW, &lock) == 0;
  }

  int file_;
};

struct Segment {
  int id;
  std::size_t bytes;
};

time_t own_ipc_namespace() {
  struct stat status{};
  return stat("/proc/self/ns/ipc", &status) == 0 ? static_cast<time_t>(status.st_ino) : 0;
}

// The limit may leave no room for a single byte, so a file names its segment in its times: the
// number as a time of modification before 1970, and the number's namespace as the time of access.
bool name_segment(int file, int id) {
  const std::array<timespec, 2> times{{{own_ipc_namespace(), 0}, {-1 - time_t{id}, 0}}};
  return futimens(file, times.data()) == 0;
}

// Empty if the file names none, or if all its users have let it go.
std::optional<Segment> segment_of(int file) {
  const struct stat status = status_of(file);
  if (status.st_size != 0 || status.st_mtime >= 0) return std::nullopt;
  if (status.st_atime != own_ipc_namespace()) {
    fail(ErrorClass::no_memory,
         "the job's shared memory is above the file size limit, and its processes are in different "
         "IPC namespaces; raise the limit with ulimit -f");
  }
  const int id = static_cast<int>(-1 - status.st_mtime);
  shmid_ds facts{};
  if (shmctl(id, IPC_STAT, &facts) != 0) return std::nullopt;
  return Segment{id, facts.shm_segsz};
}

// A segment that is marked for removal can still be attached, as long as somebody has it.
void* create_segment(int file, std::size_t bytes) {
  const int id = shmget(IPC_PRIVATE, bytes, SHM_NORESERVE | 0600);
  if (id < 0) {
    fail(ErrorClass::no_memory,
         "the job's shared memory ({} KiB) is above the file size limit, and System V memory is "
         "refused ({}); raise the limit with ulimit -f",
         bytes / 1024, std::strerror(errno));
  }
  void* start = shmat(id, nullptr, 0);
  const int error = errno;
  shmctl(id, IPC_RMID, nullptr);
  errno = error;
  if (start != MAP_FAILED && !name_segment(file, id)) fail_with_errno("publish shared memory");
  return start;
}

void* map_file(int file, std::size_t bytes) {
  return mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
}

// Both mmap() and shmat() fail with -1, and munmap() undoes both.
void* attach_or_create(int file, std::size_t bytes) {
  if (file_size(file) >= bytes) return map_file(file, bytes);
  const FileLock lock(file);
  if (file_size(file) >= bytes) return map_file(file, bytes);
  if (const auto segment = segment_of(file)) {
    void* start = shmat(segment->id, nullptr, 0);
    if (start != MAP_FAILED || (errno != EINVAL && errno != EIDRM)) return start;
  }
  if (!is_within_size_limit(bytes)) return create_segment(file, bytes);
  if (ftruncate(file, static_cast<off_t>(bytes)) != 0) fail_with_errno("size shared memory");
  return map_file(file, bytes);
}

std::byte* map(int file, std::size_t bytes) {
  void* start = attach_or_create(file, bytes);
  if (start == MAP_FAILED) fail_to_map(bytes);
  // A core dump would otherwise fill in every untouched page of every rank.
  madvise(start, bytes, MADV_DONTDUMP);
  return static_cast<std::byte*>(start);
}

std::size_t bytes_behind(int file) {
  const auto segment = segment_of(file);
  const std::size_t bytes = segment ? segment->bytes : file_size(file);
  if (bytes == 0)
    fail(ErrorClass::other, "the job's shared memory is gone: its launcher has ended");
  return bytes;
}

}  // namespace

Descriptor create_memory_file(const char* label) {
  Descriptor file(memfd_create(label, MFD_CLOEXEC));
  if (!file) fail_with_errno("create shared memory");
  return file;
}

SharedMemory::SharedMemory(int file, std::size_t bytes)
    : start_(map(file, bytes), [bytes](std::byte* start) { munmap(start, bytes); }) {}

SharedMemory::SharedMemory(int file) : SharedMemory(file, bytes_behind(file)) {}

void SharedMemory::keep(int file) {
  const auto segment = segment_of(file);
  if (segment && shmat(segment->id, nullptr, SHM_RDONLY) == MAP_FAILED) fail_to_map(segment->bytes);
}

std::size_t file_size(int file) { return status_of(file).st_size; }

}  // namespace pms
