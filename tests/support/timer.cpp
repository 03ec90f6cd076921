// Uses each part of MPI while a fast timer interrupts it, from before MPI_Init to after
// MPI_Finalize. The handler does not ask for calls to be restarted. Each rank prints "ok".
//
// With the argument "slow-disk", calls on files fail with EINTR as they may on Lustre or FUSE.
#include <fcntl.h>
#include <mpi.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <string>
#include <thread>
#include <vector>

namespace {

using namespace std::chrono_literals;

constexpr int long_count = 150'000;
int rank = 0, size = 0;
std::atomic<long> ticks = 0;
bool is_disk_slow = false;

void require(bool holds, const char* what) {
  if (holds) return;
  std::fprintf(stderr, "rank %d: it is not so that %s\n", rank, what);
  std::_Exit(1);
}

bool all_are(const std::vector<int>& values, int wanted) {
  return std::ranges::count(values, wanted) == std::ssize(values);
}

// The others wait for long enough to fall asleep.
void be_late(int who) {
  if (rank == who) std::this_thread::sleep_for(100ms);
}

void exchange_messages() {
  const int next = (rank + 1) % size, previous = (rank + size - 1) % size;
  for (const int count : {1, 5000, long_count}) {
    std::vector<int> values(count, rank);
    be_late(count % size);
    MPI_Sendrecv_replace(values.data(), count, MPI_INT, next, 0, previous, 0, MPI_COMM_WORLD,
                         MPI_STATUS_IGNORE);
    require(all_are(values, previous), "the message is right");
    MPI_Request request{};
    MPI_Iallreduce(MPI_IN_PLACE, values.data(), count, MPI_INT, MPI_MAX, MPI_COMM_WORLD, &request);
    MPI_Wait(&request, MPI_STATUS_IGNORE);
    require(all_are(values, size - 1), "the maximum is right");
  }
}

void use_window(bool allocates) {
  std::vector<int> memory(long_count), own(long_count, rank), seen(long_count);
  const MPI_Aint bytes = long_count * sizeof(int);
  MPI_Win window{};
  void* start = memory.data();
  if (allocates) {
    MPI_Win_allocate(bytes, sizeof(int), MPI_INFO_NULL, MPI_COMM_WORLD, &start, &window);
  } else {
    MPI_Win_create(start, bytes, sizeof(int), MPI_INFO_NULL, MPI_COMM_WORLD, &window);
  }
  MPI_Win_lock(MPI_LOCK_EXCLUSIVE, 0, 0, window);
  MPI_Put(own.data(), long_count, MPI_INT, 0, 0, long_count, MPI_INT, window);
  MPI_Win_flush(0, window);
  be_late(1);
  MPI_Get(seen.data(), long_count, MPI_INT, 0, 0, long_count, MPI_INT, window);
  MPI_Win_unlock(0, window);
  require(seen == own, "the window holds what was put");
  MPI_Win_free(&window);
}

void use_file() {
  MPI_File_set_errhandler(MPI_FILE_NULL, MPI_ERRORS_ARE_FATAL);
  MPI_File file{};
  MPI_File_open(MPI_COMM_WORLD, "timer.data", MPI_MODE_CREATE | MPI_MODE_EXCL | MPI_MODE_RDWR,
                MPI_INFO_NULL, &file);
  MPI_File_preallocate(file, 8 << 20);
  MPI_File_set_size(file, 0);
  MPI_File_set_atomicity(file, 1);
  std::vector<int> values(long_count, rank);
  MPI_File_write_ordered(file, values.data(), long_count, MPI_INT, MPI_STATUS_IGNORE);
  MPI_File_write_shared(file, &rank, 1, MPI_INT, MPI_STATUS_IGNORE);
  MPI_File_sync(file);
  MPI_Barrier(MPI_COMM_WORLD);
  MPI_File_sync(file);
  const int other = size - 1 - rank;
  MPI_File_read_at_all(file, sizeof(int) * long_count * other, values.data(), long_count, MPI_INT,
                       MPI_STATUS_IGNORE);
  require(all_are(values, other), "the file holds what was written");
  MPI_File_close(&file);
  MPI_Barrier(MPI_COMM_WORLD);
  if (rank == 0) MPI_File_delete("timer.data", MPI_INFO_NULL);
}

// The library's threads, and those of the libraries that it loads, must not run the handler.
void check_other_threads() {
  for (const auto& thread : std::filesystem::directory_iterator("/proc/self/task")) {
    if (thread.path().filename() == std::to_string(getpid())) continue;
    std::ifstream status(thread.path() / "status");
    for (std::string word; status >> word;) {
      if (unsigned long mask = 0; word == "SigBlk:" && status >> std::hex >> mask)
        require((mask >> (SIGALRM - 1) & 1) != 0, "all other threads block the signal");
    }
  }
}

// A call that takes longer than the timer's period is interrupted whenever it can be.
long on_disk(long call, auto... arguments) {
  sigset_t blocked;
  pthread_sigmask(SIG_BLOCK, nullptr, &blocked);
  if (!is_disk_slow || sigismember(&blocked, SIGALRM) == 1) return syscall(call, arguments...);
  errno = EINTR;
  return -1;
}

}  // namespace

extern "C" {
[[gnu::visibility("default")]] int fsync(int fd) {
  return static_cast<int>(on_disk(SYS_fsync, fd));
}
[[gnu::visibility("default")]] int ftruncate(int fd, off_t length) noexcept {
  // Memory files are on no disk.
  const bool is_memory = fcntl(fd, F_GET_SEALS) == 0;
  return static_cast<int>(is_memory ? syscall(SYS_ftruncate, fd, length)
                                    : on_disk(SYS_ftruncate, fd, length));
}
[[gnu::visibility("default")]] int unlink(const char* name) noexcept {
  return static_cast<int>(on_disk(SYS_unlinkat, AT_FDCWD, name, 0));
}
[[gnu::visibility("default")]] int fallocate(int fd, int mode, off_t offset, off_t len) {
  return static_cast<int>(on_disk(SYS_fallocate, fd, mode, offset, len));
}
}

int main(int argc, char** argv) {
  struct sigaction action{};
  action.sa_handler = [](int) { ++ticks; };
  sigaction(SIGALRM, &action, nullptr);
  const itimerval timer{{0, 250}, {0, 250}};
  setitimer(ITIMER_REAL, &timer, nullptr);

  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  exchange_messages();
  use_window(true);
  use_window(false);
  is_disk_slow = argc > 1;
  use_file();
  is_disk_slow = false;
  check_other_threads();
  be_late(0);
  MPI_Finalize();

  // This ends only if the library has left the handler and the mask as they were.
  for (const long before = ticks; ticks == before;) std::this_thread::sleep_for(1ms);
  const itimerval never{};
  setitimer(ITIMER_REAL, &never, nullptr);
  std::puts("ok");
}
