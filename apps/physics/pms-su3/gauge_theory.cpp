#include "su3/gauge_theory.hpp"

namespace su3 {

void GaugeTheory::sweep(Dice dice) {
  for (int pass = 0; pass < parameters_.overrelax; ++pass) {
    kernels_.update(links_, parameters_.beta, Pass::overrelaxation, dice);
  }
  kernels_.update(links_, parameters_.beta, Pass::heatbath, dice);
}

std::vector<Derived> GaugeTheory::derived() const {
  return parameters_.observables.derived(links_[0].lattice().domain.extents);
}

std::vector<double> GaugeTheory::measure(int sweep) {
  return parameters_.observables.measure(links_, kernels_, sweep % parameters_.measure_every == 0);
}

}  // namespace su3
