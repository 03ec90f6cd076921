#include "su3/measure_files.hpp"

#include "lattice/program.hpp"
#include "lattice/progress.hpp"
#include "su3/gauge_file.hpp"

namespace su3 {

void measure_files(const Options& options, Links& links, const Kernels& kernels) {
  const Domain& domain = links[0].lattice().domain;
  std::optional<double> beta;
  std::string whose = "--beta is";
  if (options.is_beta_given) beta = options.parameters.beta;
  // A wrong name should not come to light hours later.
  for (const std::string& path : options.measure) {
    const Provenance provenance = header_of(path, domain.extents).provenance;
    if (beta) {
      compare_beta(path, provenance, *beta, whose);
    } else {
      beta = provenance.beta;
      whose = path + " at";
    }
  }

  const Observables& observables = options.parameters.observables;
  History history{observables.columns(), observables.derived(domain.extents), 1, Label{"file", ""}};
  say(history.header());
  Progress progress("file", 0, static_cast<int>(options.measure.size()));
  for (const std::string& path : options.measure) {
    const Provenance provenance = load(path, links, kernels);
    history.rows.push_back({provenance.sweep, 0, observables.measure(links, kernels, true)});
    history.label->value = path;
    say(history.line(history.rows.back()));
    if (rank_in(domain.all) == 0) progress.reach(static_cast<int>(history.rows.size()));
  }
  say(history.summary(-1, "all files"));
}

}  // namespace su3
