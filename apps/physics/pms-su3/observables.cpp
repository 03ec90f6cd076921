#include "su3/observables.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "su3/scales.hpp"

namespace su3 {
namespace {

using Means = std::span<const double>;

std::string loop_column(const char* kind, int r, int t) {
  return fmt::format("{}_{}x{}", kind, r, t);
}
std::string energy_column(double time) { return fmt::format("t2E_{}", time); }
std::string correlator_column(int r) { return fmt::format("correlator_{}", r); }

void add_loop_columns(std::vector<std::string>& names, const char* kind, LoopSize size) {
  for (int r = 1; r <= size.space; ++r) {
    for (int t = 1; t <= size.time; ++t) names.push_back(loop_column(kind, r, t));
  }
}

void add_flow_scales(std::vector<Derived>& derived, const std::vector<double>& times) {
  if (std::ssize(times) < least_flow_times) return;
  std::vector<std::string> columns(times.size());
  std::ranges::transform(times, columns.begin(), energy_column);
  const char* excuse = "the flow times end before it, or are too far apart around it";
  derived.push_back({"t0", columns, [=](Means t2e) { return flow_scale_t0(times, t2e); }, excuse});
  derived.push_back({"w0", columns, [=](Means t2e) { return flow_scale_w0(times, t2e); }, excuse});
}

double sommer_scale_of_loops(Means pairs) {
  std::vector<double> potential;
  for (; !pairs.empty(); pairs = pairs.subspan(2)) {
    potential.push_back(static_potential(pairs[0], pairs[1]));
  }
  return sommer_scale(potential);
}

void add_potentials(std::vector<Derived>& derived, LoopSize size) {
  for (int t = 1; t < size.time; ++t) {
    std::vector<std::string> pairs;
    for (int r = 1; r <= size.space; ++r) {
      const std::vector pair{loop_column("smeared", r, t), loop_column("smeared", r, t + 1)};
      derived.push_back({loop_column("potential", r, t), pair,
                         [](Means loops) { return static_potential(loops[0], loops[1]); },
                         "a loop's mean is lost in the noise"});
      pairs.insert(pairs.end(), pair.begin(), pair.end());
    }
    derived.push_back({fmt::format("r0_{}", t), pairs, sommer_scale_of_loops});
  }
}

}  // namespace

int Observables::matrices_per_site() const {
  return dimensions +
         std::max({loops > 0 ? matrices_for_loops : 0, correlators > 0 ? 1 : 0,
                   flow_times.empty() && potential.space == 0 ? 0 : matrices_for_flow});
}

std::vector<std::string> Observables::columns() const {
  std::vector<std::string> names{"plaquette", "link_trace", "polyakov_re", "polyakov_im",
                                 "polyakov_abs"};
  if (plaquettes) names.insert(names.end(), {"plaquette_spatial", "plaquette_temporal"});
  add_loop_columns(names, "wilson", {loops, loops});
  for (const double time : flow_times) {
    names.insert(names.end(), {energy_column(time), fmt::format("charge_{}", time)});
  }
  add_loop_columns(names, "smeared", potential);
  for (int r = 0; correlators > 0 && r <= correlators; ++r) names.push_back(correlator_column(r));
  return names;
}

std::vector<Derived> Observables::derived(const Coordinates& extents) const {
  std::vector<Derived> all;
  add_potentials(all, potential);
  for (int r = 1; r <= correlators; ++r) {
    all.push_back({fmt::format("free_energy_{}", r),
                   {correlator_column(r)},
                   [=](Means mean) { return -std::log(mean[0]) / extents[time_axis]; },
                   "the correlator's mean is lost in the noise"});
  }
  add_flow_scales(all, flow_times);
  return all;
}

std::vector<double> Observables::measure(const Links& links, const Kernels& kernels,
                                         bool thorough) const {
  const std::complex<double> polyakov = kernels.polyakov_loop(links);
  std::vector<double> values{kernels.plaquette(links), kernels.link_trace(links), polyakov.real(),
                             polyakov.imag(), std::abs(polyakov)};
  const auto append = [&](const std::vector<double>& more) {
    values.insert(values.end(), more.begin(), more.end());
  };
  if (plaquettes) {
    const Plaquettes split = kernels.plaquettes(links);
    append({split.spatial, split.temporal});
  }
  if (thorough && loops > 0) append(kernels.wilson_loops(links, loops));
  if (thorough && !flow_times.empty()) {
    const std::vector<Flowed> flowed = kernels.flow(links, flow_times, flow_step);
    for (std::size_t i = 0; i < flowed.size(); ++i) {
      append({flow_times[i] * flow_times[i] * flowed[i].energy, flowed[i].charge});
    }
  }
  if (thorough && potential.space > 0) append(kernels.smeared_loops(links, potential, smearing));
  if (thorough && correlators > 0) append(kernels.polyakov_correlators(links, correlators));
  values.resize(columns().size(), NAN);
  return values;
}

}  // namespace su3
