#include "su3/gauge_theory.hpp"

#include <fmt/format.h>

namespace su3 {

int Parameters::matrices_per_site() const {
  return dimensions +
         std::max(loops > 0 ? matrices_for_loops : 0, flow_times.empty() ? 0 : matrices_for_flow);
}

void GaugeTheory::sweep(Dice dice) {
  for (int pass = 0; pass < parameters_.overrelax; ++pass) {
    kernels_.update(links_, parameters_.beta, Pass::overrelaxation, dice);
  }
  kernels_.update(links_, parameters_.beta, Pass::heatbath, dice);
}

std::vector<std::string> GaugeTheory::columns() const {
  std::vector<std::string> names{"plaquette", "link_trace", "polyakov_re", "polyakov_im",
                                 "polyakov_abs"};
  for (int r = 1; r <= parameters_.loops; ++r) {
    for (int t = 1; t <= parameters_.loops; ++t) names.push_back(fmt::format("wilson_{}x{}", r, t));
  }
  for (const double time : parameters_.flow_times) {
    names.push_back(fmt::format("t2E_{}", time));
    names.push_back(fmt::format("charge_{}", time));
  }
  return names;
}

std::vector<double> GaugeTheory::measure(int sweep) {
  const std::complex<double> polyakov = kernels_.polyakov_loop(links_);
  std::vector<double> values{kernels_.plaquette(links_), kernels_.link_trace(links_),
                             polyakov.real(), polyakov.imag(), std::abs(polyakov)};
  const bool is_due = sweep % parameters_.measure_every == 0;
  if (is_due && parameters_.loops > 0) {
    std::ranges::copy(kernels_.wilson_loops(links_, parameters_.loops), std::back_inserter(values));
  }
  if (const auto& times = parameters_.flow_times; is_due && !times.empty()) {
    const std::vector<Flowed> flowed = kernels_.flow(links_, times, parameters_.flow_step);
    for (std::size_t i = 0; i < times.size(); ++i) {
      values.insert(values.end(), {times[i] * times[i] * flowed[i].energy, flowed[i].charge});
    }
  }
  values.resize(columns().size(), NAN);
  return values;
}

}  // namespace su3
