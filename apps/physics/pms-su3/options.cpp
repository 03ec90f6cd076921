#include "su3/options.hpp"

#include <fmt/ranges.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <filesystem>
#include <sstream>

#include "lattice/copies.hpp"
#include "lattice/program.hpp"
#include "su3/gauge_file.hpp"

namespace su3 {
namespace {

constexpr int many = 1'000'000'000, longest_side = 64, flow_intervals = 20;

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

template <class Number>
auto into(Number& variable) {
  return [&variable](auto number) { variable = number; };
}

void add_chain_options(CLI::App& app, Options& options) {
  Parameters& physics = options.parameters;
  Schedule& schedule = options.schedule;
  app.add_option("--lattice", options.lattice, "Even extents (default: those of the file)")
      ->type_name("XxYxZxT");
  add_number(app, "--beta", "The coupling (default: the file's, or 6)", 0.0, highest_beta,
             into(physics.beta));
  add_number(app, "--sweeps", "How many (default: 100)", 0, many, into(schedule.sweeps));
  add_number(app, "--overrelax", "Overrelaxation passes for each heatbath pass (default: 4)", 0,
             1000, into(physics.overrelax));
  add_number(app, "--thermalise,--thermalize", "Sweeps to make first, and leave out of the summary",
             0, many, into(schedule.thermalise));
  add_number<std::uint64_t>(app, "--seed", "Of the random numbers (default: the file's, or 1)", 0,
                            UINT64_MAX, into(options.seed));
  app.add_option("--precision", options.precision, "Of the links (default: the file's, or double)")
      ->check(CLI::IsMember({"single", "double"}));
  auto* load =
      app.add_option("--load", options.load, "Start from a NERSC, ILDG, SciDAC or MILC file")
          ->type_name("FILE");
  app.add_option("--start", options.start, "From unit or random links (default: cold)")
      ->check(CLI::IsMember({"cold", "hot"}))
      ->excludes(load);
  add_number(app, "--streams", "Thermalise once, then run so many copies side by side", 1, 65535,
             into(options.streams));
  app.add_option("--grid", options.grid, "Ranks along each axis (default: the cheapest halos)")
      ->type_name("XxYxZxT");
  app.add_flag("--peak", options.peak, "Also measure one core's FMA peak");
}

void add_file_options(CLI::App& app, Options& options) {
  Schedule& schedule = options.schedule;
  add_output(app, "--save", options.save,
             "Write the last lattice to NAME.nersc, NAME.ildg or NAME.milc");
  add_number(app, "--save-every", "Instead write every N-th, as in NAME.000100.nersc", 1, many,
             into(options.save_every));
  auto* checkpoint =
      add_output(app, "--checkpoint", schedule.checkpoint, "Keep the run's state here");
  add_number(app, "--checkpoint-every", "Sweeps between checkpoints (default: 100)", 1, many,
             into(schedule.checkpoint_every))
      ->needs(checkpoint);
  app.add_flag("--resume", schedule.resume, "Go on from the checkpoint, if it exists")
      ->needs(checkpoint);
}

LoopSize parse_loop_size(const std::string& text) {
  const std::size_t cross = std::min(text.find('x'), text.size());
  const LoopSize size{parse<int>(text.substr(0, cross)).value_or(0),
                      parse<int>(text.substr(std::min(cross + 1, text.size()))).value_or(0)};
  if (size.space < 1 || size.time < 2 || std::max(size.space, size.time) > longest_side) {
    throw CLI::ValidationError(
        fmt::format("takes a width and a duration from 1x2 to {0}x{0}, as in 8x5, not '{1}'",
                    longest_side, text));
  }
  return size;
}

void add_measurement_options(CLI::App& app, Options& options) {
  Observables& wanted = options.parameters.observables;
  app.add_flag("--plaquettes", wanted.plaquettes, "Measure spatial and temporal plaquettes apart");
  add_number(app, "--loops", "Measure Wilson loops with sides up to this", 1, longest_side,
             into(wanted.loops));
  app.add_option("--potential", CLI::callback_t(),
                 "Measure smeared loops up to this size, the static potential and r0")
      ->type_name("RxT")
      ->expected(1)
      ->each([&](const std::string& text) { wanted.potential = parse_loop_size(text); });
  add_number(app, "--smear", "Stout steps in space for --potential (default: 20)", 0, 1000,
             into(wanted.smearing.steps));
  add_number(app, "--smear-weight", "Of each staple in those steps (default: 0.15)", 0.0, 0.16,
             into(wanted.smearing.weight));
  add_number(app, "--correlators", "Measure Polyakov loops' correlators up to this distance", 1,
             1024, into(wanted.correlators));
  add_number(app, "--flow", "Measure t^2 E and the charge at these flow times, as in 0.5,1", 0.0,
             1e4, [&](double time) { wanted.flow_times.push_back(time); })
      ->delimiter(',')
      ->take_all();
  add_number(app, "--flow-to", "The same at 20 equal steps up to this time, for t0 and w0", 1e-3,
             1e4, [&](double last) {
               for (int k = 1; k <= flow_intervals; ++k) {
                 // Rounded, since the times become the names of columns.
                 wanted.flow_times.push_back(
                     *parse<double>(fmt::format("{:.12g}", last * k / flow_intervals)));
               }
             });
  add_number(app, "--flow-step", "The longest step of the flow (default: 0.02)", 1e-4, 0.1,
             into(wanted.flow_step));
  add_number(app, "--measure-every", "Sweeps between loops, correlators or flows (default: 1)", 1,
             many, into(options.parameters.measure_every));

  auto* measure =
      app.add_option("--measure", options.measure, "Make no sweeps; print a row for each file")
          ->type_name("FILE");
  for (const char* name :
       {"--sweeps", "--overrelax", "--thermalise", "--seed", "--load", "--start", "--streams",
        "--peak", "--save", "--save-every", "--checkpoint", "--measure-every"}) {
    measure->excludes(name);
  }
}

// The keys here and in the plan are the names of options.
Settings settings_of(const Options& options) {
  const Parameters& physics = options.parameters;
  const Observables& wanted = physics.observables;
  Settings settings{{"program", "pms-su3"},
                    {"precision", options.precision},
                    {"beta", fmt::to_string(physics.beta)},
                    {"overrelax", fmt::to_string(physics.overrelax)},
                    {"seed", fmt::to_string(options.seed)},
                    {"loops", fmt::to_string(wanted.loops)},
                    {"flow", fmt::format("{}", fmt::join(wanted.flow_times, ","))},
                    {"flow-step", fmt::to_string(wanted.flow_step)},
                    {"measure-every", fmt::to_string(physics.measure_every)}};
  if (wanted.plaquettes) settings["plaquettes"] = "true";
  if (wanted.correlators > 0) settings["correlators"] = fmt::to_string(wanted.correlators);
  if (wanted.potential.space > 0) {
    settings["potential"] = fmt::format("{}x{}", wanted.potential.space, wanted.potential.time);
    settings["smear"] = fmt::to_string(wanted.smearing.steps);
    settings["smear-weight"] = fmt::to_string(wanted.smearing.weight);
  }
  return settings;
}

// Each "key=value" ends with a NUL, which no file name holds.
std::string plan_of(const Options& options) {
  std::string plan;
  const auto add = [&](const char* key, const auto& value) {
    plan += fmt::format("{}={}{}", key, value, '\0');
  };
  const Schedule& schedule = options.schedule;
  add("sweeps", schedule.sweeps);
  add("checkpoint-every", schedule.checkpoint_every);
  if (schedule.thermalise) add("thermalise", *schedule.thermalise);
  if (!options.save.empty()) add("save", options.save);
  if (options.save_every > 0) add("save-every", options.save_every);
  return plan;
}

void inherit(CLI::App& app, const Description& stored) {
  Settings values = stored.settings;
  // These mean that the option was not given.
  for (const char* key : {"loops", "thermalise"}) {
    if (values[key] == "0") values.erase(key);
  }
  if (app.count("--flow-to") > 0) values.erase("flow");
  std::istringstream plan(stored.plan);
  for (std::string key, value; std::getline(plan, key, '=') && std::getline(plan, value, '\0');) {
    values[key] = value;
  }
  for (const auto& [key, value] : values) {
    CLI::Option* option = app.get_option_no_throw("--" + key);
    if (option == nullptr || option->count() > 0) continue;
    option->add_result(value);
    option->run_callback();
  }
}

// What the file of --load, or the first of --measure, states is the default.
void inherit_from_lattice(const CLI::App& app, Options& options) {
  std::optional<Coordinates> given;
  if (!options.lattice.empty()) given = parse_extents("--lattice", options.lattice);
  const Contents file =
      header_of(options.measure.empty() ? options.load : options.measure[0], given);
  options.lattice = format_extents(file.extents);
  if (!options.is_beta_given) {
    options.parameters.beta = file.provenance.beta.value_or(options.parameters.beta);
  }
  if (app.count("--seed") == 0) options.seed = file.provenance.seed.value_or(options.seed);
  // A mere measurement has nothing to gain from rounding.
  const bool only_measures =
      !options.measure.empty() ||
      (!options.makes_sweeps() && options.save.empty() && options.schedule.checkpoint.empty());
  if (app.count("--precision") == 0 && file.stated_precision == Precision::single &&
      !only_measures) {
    options.precision = "single";
  }
}

// A checkpoint holds the name under which its run saved, and that run may not have been a copy.
bool is_name_of_this_copy(const std::string& save) {
  return std::filesystem::path(save).stem().extension() ==
         fmt::format(".copy{}", copy_number().value_or(0));
}

}  // namespace

void add_options(CLI::App& app, Options& options) {
  add_chain_options(app, options);
  add_file_options(app, options);
  add_measurement_options(app, options);
  app.footer(
      "Examples:\n"
      "  pmsrun pms-su3 --lattice 16x16x16x16 --beta 6.0 --thermalise 200 --sweeps 1000 \\\n"
      "    --save b6.nersc --save-every 50 --checkpoint b6.ckpt --resume > b6.csv\n"
      "  pmsrun pms-su3 --measure b6.*.nersc --flow-to 4 > flow.csv");
}

void complete(CLI::App& app, Options& options) {
  options.is_beta_given = app.count("--beta") > 0;
  options.is_save_given = !options.save.empty();
  Schedule& schedule = options.schedule;
  schedule.checkpoint = checkpoint_of_copy(schedule.checkpoint, schedule.resume);
  const bool can_start =
      !options.lattice.empty() || !options.load.empty() || !options.measure.empty();
  if (schedule.resume && can_start) schedule.resume = finds_checkpoint(schedule.checkpoint);
  if (schedule.resume) {
    inherit(app, description_in(schedule.checkpoint, "pms-su3"));
  } else if (!can_start) {
    throw CLI::RequiredError("--lattice or --load");
  }
  if (options.is_save_given || !is_name_of_this_copy(options.save)) {
    options.save = name_for_copy(options.save);
  }

  if (options.save_every > 0 && options.save.empty())
    throw CLI::RequiresError("--save-every", "--save");
  for (const char* name : {"--smear", "--smear-weight"}) {
    if (app.count(name) > 0 && app.count("--potential") == 0) {
      throw CLI::RequiresError(name, "--potential");
    }
  }
  std::vector<double>& times = options.parameters.observables.flow_times;
  std::ranges::sort(times);
  times.erase(std::unique(times.begin(), times.end()), times.end());
  if (!schedule.resume && !(options.load.empty() && options.measure.empty())) {
    inherit_from_lattice(app, options);
  }
}

Description description_of(const Options& options) {
  return {settings_of(options), plan_of(options)};
}

}  // namespace su3
