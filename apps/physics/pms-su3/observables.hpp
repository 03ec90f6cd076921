// What pms-su3 measures: the columns of a row, and the quantities that follow from their means.
#pragma once

#include "su3/kernels.hpp"

namespace su3 {

struct Observables {
  bool plaquettes = false;  // Spatial and temporal.
  int loops = 0;            // The longest side of the plain Wilson loops.
  std::vector<double> flow_times;
  double flow_step = 0.02;
  LoopSize potential{};  // The largest smeared loop.
  Smearing smearing{20, 0.15};
  int correlators = 0;  // The longest distance between Polyakov loops.

  // While they are measured, with the links.
  int matrices_per_site() const;
  std::vector<std::string> columns() const;
  std::vector<Derived> derived(const Coordinates& extents) const;
  // Unless it is `thorough`, the columns of loops, correlators and flow are NaN.
  std::vector<double> measure(const Links& links, const Kernels& kernels, bool thorough) const;
};

}  // namespace su3
