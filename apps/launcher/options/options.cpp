#include "options/options.hpp"

#include <cstdio>
#include <utility>

#include "base/error.hpp"
#include "options/own_options.hpp"
#include "options/parameters.hpp"
#include "options/supervision_options.hpp"
#include "options/usual_name.hpp"

namespace pms {
namespace {

std::string help() {
  constexpr std::size_t column = 30;
  std::string text =
      "Runs an MPI program on a mesh of ranks.\n"
      "Usage: pmsrun [OPTIONS] PROGRAM [ARGUMENTS] [: -n N PROGRAM [ARGUMENTS] ...]\n";
  for (const auto& [heading, options] : own_options()) {
    text += heading;
    for (const OwnOption& option : options) {
      if (*option.help == '\0') continue;
      std::string usage = formatted("  {}", option.names);
      if (option.arity() != 0) usage += formatted(" {}", option.value);
      if (usage.size() >= column) text += std::exchange(usage, "") + "\n";
      text += formatted("{:<{}}{}\n", usage, column, option.help);
    }
  }
  return text +
         "\nThe manual's mpirun.md has the other options of Open MPI and MPICH.\n"
         "Example: pmsrun -n 32 --grid 2x2x2x4 ./su3_ora input\n";
}

std::string version_or_help(const CommandLine& line) {
  if (has_usual_name()) return version_under_usual_name() + (line.wants_version ? "" : help());
  return line.wants_version ? "pmsrun (PMS-MPI) " PMS_VERSION "\n" : help();
}

void count_ranks(Options& options) {
  const bool only_shows =
      options.show_map || options.show_choices || options.report_bindings || options.show_hosts;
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
  CommandLine line;
  if (stands_for_hydra()) act_as_hydra(line);
  line.read(arguments);
  // The help is there whatever is wrong with files and variables.
  if (!line.wants_help && !line.wants_version) {
    line.read_program_files();
    apply_parameters(line);
  }
  if (line.wants_help || line.wants_version) {
    std::fputs(version_or_help(line).c_str(), stdout);
    return std::nullopt;
  }
  line.finish();
  settle(line.options.supervision);
  reconcile(line.options);
  return line.options;
}

}  // namespace pms
