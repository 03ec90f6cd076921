#include "options/options.hpp"

#include <cstdio>

#include "base/error.hpp"
#include "options/own_options.hpp"
#include "options/parameters.hpp"
#include "options/parser.hpp"
#include "options/supervision_options.hpp"
#include "options/usual_name.hpp"

namespace pms {
namespace {

class UsageLine : public CLI::Formatter {
  std::string make_usage(const CLI::App* /*app*/, std::string /*name*/) const override {
    return "Usage: pmsrun [OPTIONS] PROGRAM [ARGUMENTS] [: -n N PROGRAM [ARGUMENTS] ...]\n";
  }
};

void add_to_the_help(Parser& parser) {
  parser.formatter(std::make_shared<UsageLine>());
  parser.footer(
      "The manual's mpirun.md has the other options of Open MPI and MPICH.\n"
      "Example: pmsrun -n 32 --grid 2x2x2x4 ./su3_ora input");
  for (const auto& [heading, options] : own_options()) {
    parser.begin_group(heading);
    for (const OwnOption& option : options) {
      if (*option.help == '\0') continue;
      if (option.arity() == 0) {
        parser.add_flag(option.names)->description(option.help)->group(heading);
      } else {
        parser.add(option.names, option.value, option.help, [](Text) {});
      }
    }
  }
}

// Returns false if it has printed the help or the version.
bool parse_others(Parser& parser, const Words& words) {
  try {
    parser.parse(Words(words.rbegin(), words.rend()));
  } catch (const CLI::Success& request) {
    if (has_usual_name()) {
      std::fputs(version_under_usual_name().c_str(), stdout);
      if (request.get_name() == "CallForVersion") return false;
    }
    add_to_the_help(parser);
    parser.exit(request);
    return false;
  } catch (const CLI::ParseError& error) {
    fail(ErrorClass::argument, "{}; see pmsrun --help", error.what());
  }
  return true;
}

void count_ranks(Options& options) {
  const bool only_shows = options.show_map || options.report_bindings || options.show_hosts;
  bool are_all_known = true;
  int ranks = 0;
  for (std::size_t number = 0; number < options.programs.size(); ++number) {
    Program& program = options.programs[number];
    if (program.command.empty() && (!only_shows || options.programs.size() > 1)) {
      fail(ErrorClass::argument, "name a program to run, as in: pmsrun -n 32 ./app");
    }
    const bool has_own_hosts =
        !options.program_hosts.empty() && !options.program_hosts[number].empty();
    if (program.ranks == 0 && options.programs.size() > 1 && !has_own_hosts) {
      program.ranks = 1;
      options.notices.push_back(
          formatted("'{}' has no -n of its own, and gets one rank", program.command.front()));
    }
    are_all_known = are_all_known && program.ranks != 0;
    ranks += program.ranks;
  }
  if (are_all_known) options.ranks = ranks;
}

void reconcile(Options& options) {
  count_ranks(options);
  if (options.is_throttled && options.link != LinkKind::emu) {
    fail(ErrorClass::argument, "--bandwidth and --latency need --link emu");
  }
  if (options.mesh) {
    const int nodes = options.mesh->size();
    if (const int ranks = options.ranks.value_or(nodes); ranks != nodes) {
      fail(ErrorClass::argument, "--mesh {} has {} nodes, but -n is {}; use --mesh {} or -n {}",
           options.mesh->shape(), nodes, ranks, Mesh::for_nodes(ranks).shape(), nodes);
    }
    options.ranks = nodes;
  }
  if (options.grid) {
    const int points = options.grid->size();
    if (const int ranks = options.ranks.value_or(points); ranks != points) {
      fail(ErrorClass::argument, "--grid {} has {} points, but the job has {} ranks; try --grid {}",
           format_extents(options.grid->extents), points, ranks,
           format_extents(balanced_factors(ranks, options.grid->axes())));
    }
    options.ranks = points;
  }
  if (!options.machine_file.empty() && !(options.hosts.empty() && options.program_hosts.empty())) {
    fail(ErrorClass::argument,
         "give the hosts once: by -H and --hostfile, or by --machine, of which --part takes some");
  }
  if (options.policy.is_ordered && options.policy.cpu_set.empty())
    fail(ErrorClass::argument, "an ordered binding needs the list of --cpu-list");
}

}  // namespace

std::vector<Destination> destinations_of(const Options& options) {
  if (!options.is_a_copy && options.copies == 1) return options.reports;
  std::vector<Destination> all;
  for (int copy = 0; copy < options.copies; ++copy) {
    if (options.is_a_copy && copy != options.copy) continue;
    for (const Destination& given : options.reports) all.push_back(given.for_copy(copy));
  }
  return all;
}

std::optional<Options> parse_options(const Words& arguments) {
  Parser parser;
  CommandLine line([&parser](Text spelling) { return parser.arity(spelling); });
  parser.set_version_flag("--version,-V", "pmsrun (PMS-MPI) " PMS_VERSION);
  add_supervision_options(parser, line.options.supervision);
  if (stands_for_hydra()) act_as_hydra(line);
  line.read(arguments);
  // The help is there whatever is wrong with files and variables.
  if (std::ranges::none_of(line.others,
                           [](Text word) { return is_one_of(word, "-h --help -V --version"); })) {
    line.read_program_files();
    apply_parameters(line);
  }
  if (!parse_others(parser, line.others)) return std::nullopt;
  line.finish();
  settle(line.options.supervision);
  reconcile(line.options);
  return line.options;
}

}  // namespace pms
