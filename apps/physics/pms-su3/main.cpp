// pms-su3: pure SU(3) gauge theory with the Wilson action.
#include <CLI/CLI.hpp>
#include <algorithm>
#include <bit>

#include "lattice/chain.hpp"
#include "lattice/memory.hpp"
#include "lattice/program.hpp"
#include "su3/gauge_file.hpp"
#include "su3/gauge_theory.hpp"

namespace su3 {
namespace {

struct Options {
  std::string lattice, grid, load, save;
  std::string precision = "double", start = "cold";
  std::uint64_t seed = 1;
  int streams = 1;
  bool peak = false;
  Parameters parameters;
  Schedule schedule;
};

// CLI11's own conversions let through NaN, octal and negative unsigned numbers.
template <class Number, class Take>
CLI::Option* add_number(CLI::App& app, const char* name, const char* help, Number least,
                        Number most, Take take) {
  const auto convert = [=](const std::string& text) {
    const std::optional<Number> number = parse<Number>(text);
    if (!(number >= least && number <= most)) {
      throw CLI::ValidationError(
          fmt::format("takes a number from {} to {}, not '{}'", least, most, text));
    }
    take(*number);
  };
  return app.add_option(name, CLI::callback_t(), help)
      ->type_name(std::is_integral_v<Number> ? "N" : "X")
      ->expected(1)
      ->each(convert);
}

// An unset shell variable must not cost the run its result.
CLI::Option* add_output(CLI::App& app, const char* name, std::string& path, const char* help) {
  return app.add_option(name, path, help)->type_name("FILE")->check([](const std::string& text) {
    return text.empty() ? "the file's name is empty" : "";
  });
}

template <class Number>
auto into(Number& variable) {
  return [&variable](auto number) { variable = number; };
}

void add_options(CLI::App& app, Options& options) {
  constexpr int many = 1'000'000'000;
  Parameters& physics = options.parameters;
  Schedule& schedule = options.schedule;
  app.add_option("--lattice", options.lattice, "Even extents (default: those of --load)")
      ->type_name("XxYxZxT");
  add_number(app, "--beta", "The coupling (default: 6)", 0.0, 1e6, into(physics.beta));
  add_number(app, "--sweeps", "How many (default: 100)", 0, many, into(schedule.sweeps));
  add_number(app, "--overrelax", "Overrelaxation passes for each heatbath pass (default: 4)", 0,
             1000, into(physics.overrelax));
  add_number(app, "--thermalise,--thermalize", "Sweeps to make first, and leave out of the summary",
             0, many, into(schedule.thermalise));
  add_number<std::uint64_t>(app, "--seed", "Of the random numbers (default: 1)", 0, UINT64_MAX,
                            into(options.seed));
  app.add_option("--precision", options.precision, "Of the links (default: double)")
      ->check(CLI::IsMember({"single", "double"}));
  auto* load =
      app.add_option("--load", options.load, "Start from a NERSC or ILDG file")->type_name("FILE");
  app.add_option("--start", options.start, "From unit or random links (default: cold)")
      ->check(CLI::IsMember({"cold", "hot"}))
      ->excludes(load);
  add_output(app, "--save", options.save, "Write the last lattice to NAME.nersc or NAME.ildg");

  add_number(app, "--loops", "Measure Wilson loops with sides up to this", 1, 64,
             into(physics.loops));
  add_number(app, "--flow", "Measure t^2 E and the charge at these flow times, as in 0.5,1", 0.0,
             1e4, [&](double time) { physics.flow_times.push_back(time); })
      ->delimiter(',')
      ->take_all();
  add_number(app, "--flow-step", "The longest step of the flow (default: 0.02)", 1e-4, 0.1,
             into(physics.flow_step));
  add_number(app, "--measure-every", "Sweeps between loops or flows (default: 1)", 1, many,
             into(physics.measure_every));

  auto* checkpoint =
      add_output(app, "--checkpoint", schedule.checkpoint, "Keep the run's state here");
  add_number(app, "--checkpoint-every", "Sweeps between checkpoints (default: 100)", 1, many,
             into(schedule.checkpoint_every))
      ->needs(checkpoint);
  app.add_flag("--resume", schedule.resume, "Go on from the checkpoint")->needs(checkpoint);

  add_number(app, "--streams", "Thermalise once, then run so many copies side by side", 1, 65535,
             into(options.streams));
  app.add_option("--grid", options.grid, "Ranks along each axis (default: the cheapest halos)")
      ->type_name("XxYxZxT");
  app.add_flag("--peak", options.peak, "Also measure one core's FMA peak");
  app.footer("Example: pmsrun -n 32 pms-su3 --lattice 16x16x16x16 --beta 6.0 --save b6.nersc");
}

Settings settings_of(const Options& options) {
  const Parameters& physics = options.parameters;
  return {{"program", "pms-su3"},
          {"precision", options.precision},
          {"beta", fmt::to_string(physics.beta)},
          {"overrelax", fmt::to_string(physics.overrelax)},
          {"seed", fmt::to_string(options.seed)},
          {"loops", fmt::to_string(physics.loops)},
          {"flow", fmt::format("{}", fmt::join(physics.flow_times, ","))},
          {"flow-step", fmt::to_string(physics.flow_step)},
          {"measure-every", fmt::to_string(physics.measure_every)}};
}

// Returns the key of the run's random numbers.
std::uint64_t start(const Options& options, Links& links, const Kernels& kernels) {
  if (options.start == "hot") kernels.randomise(links, {options.seed});
  if (options.load.empty()) return options.seed;
  load(options.load, links, kernels);
  // A run that goes on from a saved lattice must not reuse the numbers that made it.
  return options.seed ^ std::bit_cast<std::uint64_t>(kernels.plaquette(links));
}

void report(const Options& options, const Cost& cost, const Kernels& kernels) {
  if (cost.sites > 0) {
    const double updates = cost.sites * dimensions * (options.parameters.overrelax + 1);
    say(fmt::format(
        "# Time per link update = {:.4g} ns, without measurements\n"
        "# Sustained Gflop/s = {:.4g}, counting {} operations a link update\n"
        "# Share of time in communication = {:.1f} %\n",
        1e9 * cost.seconds / updates, 1e-9 * flops_per_link_update * updates / cost.seconds,
        flops_per_link_update, 100 * cost.share_in_halos));
  }
  if (options.peak && rank_in(MPI_COMM_WORLD) == 0) {
    say(fmt::format("# Peak Gflop/s of one core = {:.4g}\n", 1e-9 * kernels.peak_flops()));
  }
}

void simulate(Options options, const std::string& simd) {
  if (options.lattice.empty() && options.load.empty()) {
    throw CLI::RequiredError("--lattice or --load");
  }
  std::vector<double>& times = options.parameters.flow_times;
  std::ranges::sort(times);
  times.erase(std::unique(times.begin(), times.end()), times.end());

  const Domain domain(
      options.lattice.empty() ? extents_in(options.load)
                              : parse_extents("--lattice", options.lattice),
      options.streams,
      options.grid.empty() ? std::nullopt : std::optional(parse_extents("--grid", options.grid)));
  const Precision precision =
      options.precision == "single" ? Precision::single : Precision::double_;
  require_memory(
      domain, options.parameters.matrices_per_site() * colours * colours * 2 * bytes_of(precision));

  const std::unique_ptr<Kernels> kernels = Kernels::make(precision);
  Lattice lattice(domain, precision, kernels->lanes());
  Links links = unit_links(lattice, colours);
  GaugeTheory theory(links, *kernels, options.parameters);
  const Schedule& schedule = options.schedule;
  Chain chain(theory, schedule, settings_of(options));
  const std::uint64_t key = schedule.resume ? 0 : start(options, links, *kernels);
  if (!options.save.empty()) check_can_save(options.save, lattice, schedule.checkpoint);
  const Cost cost = chain.run(key);
  say(describe(domain, simd));
  report(options, cost, *kernels);
  if (!options.save.empty()) {
    save(options.save, links, *kernels, schedule.thermalise.value_or(0) + schedule.sweeps);
  }
}

}  // namespace
}  // namespace su3

int main(int argc, char** argv) {  // NOLINT(bugprone-exception-escape): fixed options are valid.
  CLI::App app("Simulates pure SU(3) gauge theory, and prints CSV.", "pms-su3");
  su3::Options options;
  su3::add_options(app, options);
  const std::string& simd = lattice::add_simd_option(app);
  return lattice::run_program(argc, argv, app,
                              [&] { su3::simulate(options, lattice::choose_simd(simd)); });
}
