// How long a cache line takes from rank 0's core to rank 1's, with no MPI in between. That is the
// least that any message can take. A virtual machine's cores move at any time, which changes it
// severalfold, so times on 2 ranks can be compared only at the same distance.
#pragma once

#include <atomic>

#include "torus.hpp"

namespace bench {

class CoreDistance {
 public:
  // For a job of two ranks. Throws unless they share memory.
  explicit CoreDistance(const Torus& torus);
  CoreDistance(const CoreDistance&) = delete;
  CoreDistance& operator=(const CoreDistance&) = delete;
  ~CoreDistance();

  // Both ranks call it, and get the same figure.
  double nanoseconds();

 private:
  const Torus& torus_;
  std::atomic<long>* line_ = nullptr;
  long turn_;
};

}  // namespace bench
