// Fills the halo from the neighbouring ranks. The cut directions take turns, and each passes on
// what the earlier ones brought, so the edges arrive without a message between diagonal neighbours.
#pragma once

#include "lattice/layout.hpp"

namespace lattice {

class Halo {
 public:
  explicit Halo(const Layout& layout);

  // For a field with `reals` numbers a site, at the sites of one parity. `Real` is float or double.
  template <class Real>
  void exchange(Real* field, int reals, Parity parity);

  // Spent in exchanges so far, with packing and waiting.
  double seconds() const { return seconds_; }
  double (*clock)() = MPI_Wtime;

 private:
  // One message out and one in. Both ends list the sites in the same order.
  struct Shift {
    int to, from;
    std::vector<Slot> sent, received;
  };
  using Cut = std::array<Shift, 2>;  // Upward and downward.

  const Layout& layout_;
  std::array<std::vector<Cut>, parities.size()> cuts_;
  std::array<std::vector<std::byte>, 2> outgoing_, incoming_;
  double seconds_ = 0;
};

}  // namespace lattice
