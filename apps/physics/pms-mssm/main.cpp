// pms-mssm: the bosonic sector of the minimal supersymmetric standard model.
#include <CLI/CLI.hpp>

#include "lattice/memory.hpp"
#include "lattice/program.hpp"
#include "mssm/run_file.hpp"

namespace mssm {
namespace {

void simulate(const std::string& path, bool resume, const std::string& simd) {
  Run run = read_run_file(path);
  run.schedule.resume = resume;
  if (resume && run.schedule.checkpoint.empty()) fail("--resume needs a checkpoint in {}", path);

  const Domain domain(run.extents, run.streams, run.grid);
  require_memory(domain, run.parameters.couplings.reals_per_site() * bytes_of(Precision::double_));
  const std::unique_ptr<Kernels> kernels = Kernels::make();
  Lattice lattice(domain, Precision::double_, kernels->lanes());
  Fields fields(lattice, run.parameters.couplings);
  if (run.hot_start) kernels->randomise(fields, {run.seed});

  MatterTheory theory(fields, *kernels, run.parameters);
  const Cost cost = Chain(theory, run.schedule, run.settings).run(run.seed);
  say(describe(domain, simd));
  if (cost.sites == 0) return;
  say(fmt::format(
      "# Time per site update = {:.4g} ns, without measurements\n"
      "# Share of time in communication = {:.1f} %\n",
      1e9 * cost.seconds / cost.sites / (run.parameters.overrelax + 1), 100 * cost.share_in_halos));
}

}  // namespace
}  // namespace mssm

int main(int argc, char** argv) {  // NOLINT(bugprone-exception-escape): fixed options are valid.
  CLI::App app("Simulates the bosonic MSSM, or a part of it, and prints CSV.", "pms-mssm");
  std::string path;
  bool resume = false;
  app.add_option("RUN.toml", path, "The run file")->required()->type_name("");
  app.add_flag("--resume", resume, "Go on from the run file's checkpoint");
  const std::string& simd = lattice::add_simd_option(app);
  app.footer("Example: pmsrun -n 32 pms-mssm PREFIX/share/pms-mpi/pms-mssm/examples/mssm.toml");
  return lattice::run_program(argc, argv, app,
                              [&] { mssm::simulate(path, resume, lattice::choose_simd(simd)); });
}
