#include "mssm/matter_theory.hpp"

#include <algorithm>

#include "lattice/failure.hpp"

namespace mssm {
namespace {

// Along a flat direction the valley narrows as the fields grow, so they jam before they get far.
constexpr double least_acceptance = 0.05;
constexpr int settling_sweeps = 20;

std::string column(const char* quantity, Scalar s) {
  return fmt::format("{}_{}", quantity, species[s].name);
}

}  // namespace

void MatterTheory::sweep(Dice dice) {
  const Couplings& couplings = parameters_.couplings;
  if (parameters_.overrelax > 0) overrelax_acceptance_ = {};
  for (int pass = 0; pass < parameters_.overrelax; ++pass) {
    const Outcome outcome = kernels_.update(fields_, couplings, Pass::overrelaxation, dice);
    for (const Scalar s : scalars) {
      overrelax_acceptance_[s] += outcome.acceptance[s] / parameters_.overrelax;
    }
  }
  heatbath_acceptance_ = kernels_.update(fields_, couplings, Pass::heatbath, dice).acceptance;
}

MatterTheory::Table MatterTheory::tabulate(const Measurement& measurement) const {
  Table table;
  if (fields_.su3) table.emplace_back("plaquette_su3", measurement.plaquette3);
  if (fields_.su2) table.emplace_back("plaquette_su2", measurement.plaquette2);
  for (const Scalar s : scalars) {
    if (!fields_.scalar[s]) continue;
    table.insert(table.end(), {{column("length2", s), measurement.scalar[s].length2},
                               {column("hopping", s), measurement.scalar[s].hopping},
                               {column("scaling", s), measurement.scalar[s].scaling},
                               {column("accept_heatbath", s), heatbath_acceptance_[s]},
                               {column("accept_overrelax", s), overrelax_acceptance_[s]}});
  }
  table.emplace_back("action", measurement.action);
  return table;
}

std::vector<std::string> MatterTheory::columns() const {
  std::vector<std::string> names;
  for (const auto& [name, value] : tabulate({})) names.push_back(name);
  return names;
}

std::vector<double> MatterTheory::measure(int /*sweep*/) {
  std::vector<double> values;
  for (const auto& [name, value] : tabulate(kernels_.measure(fields_, parameters_.couplings))) {
    values.push_back(value);
  }
  return values;
}

void MatterTheory::judge(int sweep, const std::vector<double>& values) const {
  if (sweep == 0) return;
  const std::vector<std::string> names = columns();
  for (const Scalar s : scalars) {
    if (!fields_.scalar[s]) continue;
    const auto value = [&](const char* quantity) {
      return values[std::ranges::find(names, column(quantity, s)) - names.begin()];
    };
    const double length2 = std::isnan(value("length2")) ? INFINITY : value("length2");
    const double size = length2 * parameters_.couplings.scalar[s]->hopping;
    const bool is_stuck =
        sweep > settling_sweeps && size > 1 && value("accept_heatbath") < least_acceptance;
    if (size <= parameters_.runaway && !is_stuck) continue;
    fail(
        "{} has run away: at sweep {} its mean length squared is {:.4g}{}. The potential may be "
        "unbounded below",
        species[s].name, sweep, length2,
        is_stuck ? ", and the heatbath can hardly move it" : ", past the run file's `runaway`");
  }
}

}  // namespace mssm
