// pms-mssm: the bosonic sector of the minimal supersymmetric standard model.
#include <CLI/CLI.hpp>

#include "lattice/copies.hpp"
#include "lattice/memory.hpp"
#include "lattice/program.hpp"
#include "mssm/run_file.hpp"

namespace mssm {
namespace {

struct Options {
  std::string path, checkpoint;
  bool resume = false;
};

Run run_of(const Options& options) {
  if (options.path.empty()) {
    if (!options.resume || options.checkpoint.empty()) {
      throw CLI::RequiredError("RUN.toml, or --checkpoint with --resume,");
    }
    const std::string checkpoint = checkpoint_of_copy(options.checkpoint, true);
    Run run = run_in_checkpoint(checkpoint);
    run.schedule.checkpoint = checkpoint;
    run.schedule.resume = true;
    return run;
  }
  Run run = read_run_file(options.path);
  std::string& checkpoint = run.schedule.checkpoint;
  checkpoint = checkpoint_of_copy(options.checkpoint.empty() ? checkpoint : options.checkpoint,
                                  options.resume);
  if (checkpoint.empty() && options.resume) {
    fail("--resume needs a checkpoint in {}, or --checkpoint", options.path);
  }
  if (checkpoint.empty() && run.mentions_checkpoint) {
    warn(options.path + " gives no name for the checkpoint, so none is written");
  }
  run.schedule.resume = options.resume && finds_checkpoint(checkpoint);
  return run;
}

void simulate(const Run& run, const std::string& simd) {
  const Domain domain(run.extents, run.streams, run.grid);
  require_memory(domain, run.parameters.couplings.reals_per_site() * bytes_of(Precision::double_));
  const std::unique_ptr<Kernels> kernels = Kernels::make();
  Lattice lattice(domain, Precision::double_, kernels->lanes());
  Fields fields(lattice, run.parameters.couplings);
  const std::uint64_t seed = seed_of_copy(run.seed);
  if (run.hot_start) kernels->randomise(fields, {seed});

  MatterTheory theory(fields, *kernels, run.parameters);
  const Cost cost = Chain(theory, run.schedule, run.description).run({seed});
  say(describe(domain, simd));
  if (cost.sites == 0) return;
  say(fmt::format("# Time per site update = {:.4g} ns, without measurements\n{}",
                  1e9 * cost.seconds / cost.sites / (run.parameters.overrelax + 1),
                  cost.diagnosis()));
}

}  // namespace
}  // namespace mssm

int main(int argc, char** argv) {  // NOLINT(bugprone-exception-escape): fixed options are valid.
  CLI::App app("Simulates the bosonic MSSM, or a part of it, and prints CSV.", "pms-mssm");
  mssm::Options options;
  app.add_option("RUN.toml", options.path, "The run file; a resumed run needs none")->type_name("");
  lattice::add_output(app, "--checkpoint", options.checkpoint,
                      "Keep the run's state here (default: where the run file says)");
  app.add_flag("--resume", options.resume, "Go on from the checkpoint, if it exists");
  const std::string& simd = lattice::add_simd_option(app);
  app.footer("Example: pmsrun -n 32 pms-mssm PREFIX/share/pms-mpi/pms-mssm/examples/mssm.toml");
  return lattice::run_program(argc, argv, app, [&] {
    const mssm::Run run = mssm::run_of(options);
    mssm::simulate(run, lattice::choose_simd(simd));
  });
}
