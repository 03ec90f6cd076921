// A sum whose bits do not depend on the order of its terms, and so not on the decomposition. Each
// term is cut to a multiple of 2^-48, and those are added as integers.
#pragma once

#include <mpi.h>

#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

namespace lattice {

class Sum {
 public:
  void add(double term) {
    if (!(std::abs(term) < 0x1p46)) {
      spoilt_ = true;
      return;
    }
    const auto high = static_cast<std::int64_t>(term * 0x1p16);
    const auto low = static_cast<std::int64_t>(term * 0x1p48 - static_cast<double>(high) * 0x1p32);
    units_ += Wide{high} * limb + low;
  }

  // Over all ranks. A total is NaN if one of its terms was not finite, or beyond 2^46.
  static std::vector<double> totals(std::span<const Sum> sums, MPI_Comm comm);

 private:
  __extension__ using Wide = __int128;
  static constexpr std::int64_t limb = std::int64_t{1} << 32;

  Wide units_ = 0;
  bool spoilt_ = false;
};

}  // namespace lattice
