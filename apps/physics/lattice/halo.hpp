// Fills the halo from the neighbouring ranks. A rank passes on what other directions have brought,
// so the edges arrive without a message between diagonal neighbours.
#pragma once

#include "lattice/shift.hpp"

namespace lattice {

class Halo {
 public:
  explicit Halo(const Layout& layout);

  // The whole halo at the sites of one parity. The cut directions take turns.
  void exchange(const SiteArray& field, Parity parity);
  // For the links along mu, after the even ones have changed and again after the odd ones: only
  // what staples read. That is U(x + nu), U(x - nu), U(x - mu) and U(x - mu + nu) for any other
  // direction nu, and the last two are right only after the second call.
  void exchange_for_staples(const SiteArray& field, int mu, Parity parity);

  // Spent in exchanges so far, with packing and waiting.
  double seconds() const { return seconds_; }
  double (*clock)() = MPI_Wtime;

 private:
  // The shifts along a direction that is cut. Pairs go upward and downward.
  struct Cut {
    int mu;
    std::array<std::array<Shift, 2>, parities.size()> faces, faces_with_edges;
    Shift below;  // Both parities, with the edges towards the upper faces.
  };

  void run_together(const SiteArray& field, std::span<Shift* const> shifts);

  MPI_Comm comm_;
  std::vector<Cut> cuts_;
  std::array<ShiftBuffers, std::size_t{2} * dimensions> buffers_;
  double seconds_ = 0;
};

}  // namespace lattice
