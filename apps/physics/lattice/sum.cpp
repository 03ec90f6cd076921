#include "lattice/sum.hpp"

#include <array>

namespace lattice {

std::vector<double> Sum::totals(std::span<const Sum> sums, MPI_Comm comm) {
  // Four limbs of 32 bits, the highest first, and the count of spoilt sums.
  constexpr int limbs = 4;
  std::vector<std::array<std::int64_t, limbs + 1>> parts(sums.size());
  for (std::size_t i = 0; i < sums.size(); ++i) {
    Wide rest = sums[i].units_;
    for (int k = limbs - 1; k >= 0; --k, rest /= limb) {
      parts[i][k] = static_cast<std::int64_t>(rest % limb);
    }
    parts[i][limbs] = sums[i].spoilt_ ? 1 : 0;
  }
  MPI_Allreduce(MPI_IN_PLACE, parts.data(), static_cast<int>(parts.size()) * (limbs + 1),
                MPI_INT64_T, MPI_SUM, comm);

  std::vector<double> totals;
  for (const auto& part : parts) {
    Wide units = 0;
    for (int k = 0; k < limbs; ++k) units = units * limb + part[k];
    totals.push_back(part[limbs] == 0 ? static_cast<double>(units) * 0x1p-48 : NAN);
  }
  return totals;
}

}  // namespace lattice
