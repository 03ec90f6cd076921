#include "core_distance.hpp"

#include <fcntl.h>
#include <sched.h>
#include <sys/mman.h>
#include <unistd.h>

#include <stdexcept>
#include <string>

namespace bench {

// It makes no window, which might change how the library behaves.
CoreDistance::CoreDistance(const Torus& torus) : torus_(torus), turn_(torus.rank) {
  const auto number = static_cast<long>(torus.over_all(getpid(), MPI_MAX));
  const std::string name = "/pms-bench-" + std::to_string(number);
  int file = torus.rank == 0 ? shm_open(name.c_str(), O_CREAT | O_EXCL | O_RDWR, 0600) : -1;
  const bool is_made = torus.over_all(file >= 0 ? 1 : 0, MPI_MAX) != 0;
  if (torus.rank != 0 && is_made) file = shm_open(name.c_str(), O_RDWR, 0);
  void* memory = ftruncate(file, sizeof *line_) == 0
                     ? mmap(nullptr, sizeof *line_, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0)
                     : MAP_FAILED;
  close(file);
  const bool has_failed = torus.over_all(memory == MAP_FAILED ? 1 : 0, MPI_MAX) != 0;
  if (torus.rank == 0 && is_made) shm_unlink(name.c_str());
  if (has_failed) throw std::invalid_argument("--distance needs ranks that share /dev/shm");
  line_ = static_cast<std::atomic<long>*>(memory);
}

CoreDistance::~CoreDistance() { munmap(line_, sizeof *line_); }

// The best of a few short series, since another process may take a core during any of them.
double CoreDistance::nanoseconds() {
  constexpr int series = 4, round_trips = 100;
  constexpr long spins_per_yield = 10000;
  double best = 1;
  for (int number = 0; number < series; ++number) {
    const double start = MPI_Wtime();
    for (int trip = 0; trip < round_trips; ++trip, turn_ += 2) {
      for (long spins = 1; *line_ != turn_; ++spins) {
        if (spins % spins_per_yield == 0) sched_yield();
      }
      line_->store(turn_ + 1, std::memory_order_release);
    }
    best = std::min(best, MPI_Wtime() - start);
  }
  return torus_.over_all(best, MPI_MAX) * 1e9 / (2 * round_trips);
}

}  // namespace bench
