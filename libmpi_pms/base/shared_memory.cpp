#include "base/shared_memory.hpp"

#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/error.hpp"

namespace pms {
namespace {

void grow(int file, std::size_t bytes) {
  // Passing the limit raises SIGXFSZ, which would end the program with no explanation.
  rlimit limit{};
  if (getrlimit(RLIMIT_FSIZE, &limit) == 0 && limit.rlim_cur < bytes) {
    fail(ErrorClass::no_memory,
         "the job's shared memory ({} KiB) is above the file size limit; raise it with ulimit -f",
         bytes / 1024);
  }
  if (ftruncate(file, static_cast<off_t>(bytes)) != 0) fail_with_errno("size shared memory");
}

std::byte* map(int file, std::size_t bytes) {
  if (file_size(file) < bytes) grow(file, bytes);
  void* start = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
  if (start == MAP_FAILED) fail_with_errno(formatted("map {} bytes of shared memory", bytes));
  // A core dump would otherwise fill in every untouched page of every rank.
  madvise(start, bytes, MADV_DONTDUMP);
  return static_cast<std::byte*>(start);
}

}  // namespace

Descriptor create_memory_file(const char* label) {
  Descriptor file(memfd_create(label, MFD_CLOEXEC));
  if (!file) fail_with_errno("create shared memory");
  return file;
}

SharedMemory::SharedMemory(int file, std::size_t bytes) : start_(map(file, bytes)), bytes_(bytes) {}

SharedMemory::~SharedMemory() {
  if (start_ != nullptr) munmap(start_, bytes_);
}

std::size_t file_size(int file) {
  struct stat status {};
  if (fstat(file, &status) != 0) fail_with_errno("read the size of shared memory");
  return status.st_size;
}

}  // namespace pms
