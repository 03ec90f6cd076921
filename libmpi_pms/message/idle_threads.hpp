// Finds the threads of this process that only another of its threads can wake, such as the workers
// of an idle OpenMP or BLAS pool. They cannot end a deadlock.
#pragma once

#include <cstdint>
#include <map>

namespace pms {

class IdleThreads {
 public:
  // Those that are idle now, were at the last count, and have not run in between.
  int count();

 private:
  std::map<int, std::int64_t> nanoseconds_run_;  // By thread.
};

}  // namespace pms
