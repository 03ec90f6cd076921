#include "lattice/progress.hpp"

#include <algorithm>
#include <cmath>

#include "lattice/failure.hpp"

namespace lattice {

Progress::Progress(int first, int last) : first_(first), last_(last), start_(MPI_Wtime()) {}

void Progress::reach(int sweep) {
  const double elapsed = MPI_Wtime() - start_;
  if (elapsed < next_report_ || sweep == last_) return;
  next_report_ = elapsed + interval_;
  interval_ = std::min(60.0, 1.5 * interval_);
  const long left = std::lround(elapsed / (sweep - first_) * (last_ - sweep));
  fmt::print(stderr, "sweep {} of {}, {}:{:02}:{:02} left\n", sweep, last_, left / 3600,
             left / 60 % 60, left % 60);
}

}  // namespace lattice
