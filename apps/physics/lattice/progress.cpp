#include "lattice/progress.hpp"

#include <algorithm>
#include <cmath>

#include "lattice/failure.hpp"

namespace lattice {

Progress::Progress(const char* unit, int first, int last)
    : unit_(unit), first_(first), last_(last), start_(MPI_Wtime()) {}

void Progress::reach(int number) {
  const double elapsed = MPI_Wtime() - start_;
  if (elapsed < next_report_ || number == last_) return;
  next_report_ = elapsed + interval_;
  interval_ = std::min(60.0, 1.5 * interval_);
  const long left = std::lround(elapsed / (number - first_) * (last_ - number));
  fmt::print(stderr, "{} {} of {}, {}:{:02}:{:02} left\n", unit_, number, last_, left / 3600,
             left / 60 % 60, left % 60);
}

}  // namespace lattice
