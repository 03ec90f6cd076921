// Finds the threads of this process that only the process itself can wake, such as the workers of
// an idle OpenMP or BLAS pool. If its other threads wait in MPI, that leaves only its signal
// handlers.
#pragma once

#include <cstdint>
#include <map>

namespace pms {

class IdleThreads {
 public:
  struct Count {
    int threads = 0;
    bool may_be_woken = false;  // By a signal handler.
  };

  // Those that are idle now, were at the last count, and have not run in between.
  Count count();

 private:
  std::map<int, std::int64_t> nanoseconds_run_;  // By thread.
};

}  // namespace pms
