// pms-su3: pure SU(3) gauge theory with the Wilson action.
#include <CLI/CLI.hpp>
#include <algorithm>
#include <bit>

#include "lattice/copies.hpp"
#include "lattice/memory.hpp"
#include "lattice/program.hpp"
#include "su3/measure_files.hpp"
#include "su3/saving.hpp"

namespace su3 {
namespace {

struct Start {
  Position position;
  Provenance provenance;
};

Start start(const Options& options, Links& links, const Kernels& kernels) {
  const std::uint64_t seed = seed_of_copy(options.seed);
  const double beta = options.parameters.beta;
  if (options.start == "hot") kernels.randomise(links, {seed});
  if (options.load.empty()) return {{seed}, {0, beta, options.seed}};

  Provenance provenance = load(options.load, links, kernels);
  compare_beta(options.load, provenance, beta, "this run is at");
  if (!provenance.beta && options.is_beta_given) provenance.beta = beta;
  // A checkpoint and the files of an ensemble state the run's beta.
  const bool needs_beta =
      options.makes_sweeps() || options.save_every > 0 || !options.schedule.checkpoint.empty();
  if (!provenance.beta && needs_beta)
    throw CLI::ValidationError(options.load + " states no beta; give it with --beta");
  // A run that goes on from a saved lattice must not reuse the numbers that made it.
  return {{seed ^ std::bit_cast<std::uint64_t>(kernels.plaquette(links)), provenance.sweep},
          provenance};
}

void report(const Options& options, const Cost& cost, const Kernels& kernels) {
  if (cost.sites > 0) {
    say(fmt::format("# Beta {}, seed {}, {} precision\n", options.parameters.beta, options.seed,
                    options.precision));
    const double updates = cost.sites * dimensions * (options.parameters.overrelax + 1);
    say(fmt::format(
        "# Time per link update = {:.4g} ns, without measurements\n"
        "# Sustained Gflop/s = {:.4g}, counting {} operations a link update\n{}",
        1e9 * cost.seconds / updates, 1e-9 * flops_per_link_update * updates / cost.seconds,
        flops_per_link_update, cost.diagnosis()));
  }
  if (options.peak && rank_in(MPI_COMM_WORLD) == 0) {
    say(fmt::format("# Peak Gflop/s of one core = {:.4g}\n", 1e-9 * kernels.peak_flops()));
  }
}

void simulate(const Options& options, Links& links, const Kernels& kernels,
              const std::string& simd) {
  const Schedule& schedule = options.schedule;
  GaugeTheory theory(links, kernels, options.parameters);
  Chain chain(theory, schedule, description_of(options));
  const Start first = schedule.resume ? Start{} : start(options, links, kernels);

  const Destination destination{options.save, schedule.checkpoint, links, kernels};
  const Provenance own{0, options.parameters.beta, options.seed};
  std::optional<Ensemble> ensemble;
  if (options.save_every > 0) ensemble.emplace(destination, options.save_every, own);
  const bool saves_last = !ensemble && !options.save.empty();
  if (saves_last) destination.check();

  const Cost cost = chain.run(first.position, ensemble ? &*ensemble : nullptr);
  say(describe(destination.domain(), simd));
  report(options, cost, kernels);
  if (!saves_last) return;
  // A finished run has saved already, and the file may since have been put to other use.
  const bool may_replace = !chain.was_finished() || options.is_save_given;
  Provenance last = chain.position().made > 0 ? own : first.provenance;
  last.sweep = chain.position().sweep();
  destination.save(last, may_replace);
}

void warn_of_long_distances(const Observables& wanted, const Coordinates& extents) {
  const int in_space = std::max({wanted.loops, wanted.potential.space, wanted.correlators});
  const int in_time = std::max(wanted.loops, wanted.potential.time);
  const bool is_too_wide = 2 * in_space > std::ranges::min(std::span(extents).first(time_axis));
  if (!is_too_wide && 2 * in_time <= extents[time_axis]) return;
  warn(fmt::format("the distance {} is over half of the lattice, so the way round it is shorter",
                   is_too_wide ? in_space : in_time));
}

void run(const Options& options, const std::string& simd) {
  const Domain domain(
      parse_extents("--lattice", options.lattice), options.streams,
      options.grid.empty() ? std::nullopt : std::optional(parse_extents("--grid", options.grid)));
  const Precision precision =
      options.precision == "single" ? Precision::single : Precision::double_;
  const Observables& observables = options.parameters.observables;
  warn_of_long_distances(observables, domain.extents);
  require_memory(domain,
                 observables.matrices_per_site() * colours * colours * 2 * bytes_of(precision));

  const std::unique_ptr<Kernels> kernels = Kernels::make(precision);
  Lattice lattice(domain, precision, kernels->lanes());
  Links links = unit_links(lattice, colours);
  if (options.measure.empty()) return simulate(options, links, *kernels, simd);
  measure_files(options, links, *kernels);
  say(describe(domain, simd));
}

}  // namespace
}  // namespace su3

int main(int argc, char** argv) {  // NOLINT(bugprone-exception-escape): fixed options are valid.
  CLI::App app("Simulates pure SU(3) gauge theory, and prints CSV.", "pms-su3");
  su3::Options options;
  su3::add_options(app, options);
  const std::string& simd = lattice::add_simd_option(app);
  return lattice::run_program(argc, argv, app, [&] {
    su3::complete(app, options);
    su3::run(options, lattice::choose_simd(simd));
  });
}
