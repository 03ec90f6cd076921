// The command line, with the variables and files that stand in for parts of it.
#pragma once

#include "cluster/daemon_tree.hpp"
#include "report/destination.hpp"
#include "spec/job_spec.hpp"

namespace pms {

inline constexpr int usage_status = 2;

// Hosts as the user has named them. With both, the list picks from the file.
struct HostChoice {
  bool empty() const { return list.empty() && file.empty(); }

  std::string list, file;
};

// Which host each rank goes to.
struct Distribution {
  std::optional<int> per_host;
  bool is_even = false;           // Hosts get equal shares, as far as their slots go.
  bool is_round_robin = false;    // Successive ranks are on successive hosts.
  bool is_sequential = false;     // A rank for each entry of the list of hosts.
  bool wraps_around = false;      // As under Hydra: the list is gone through again and again.
  bool keeps_to_slots = false;    // No host gets more ranks than it has slots.
  bool avoids_this_host = false;  // The launcher's.
  std::string rankfile;
};

struct Options {
  std::vector<Program> programs;  // One with no command, if there is only a map to show.
  std::optional<int> ranks;       // Agrees with the mesh and the grid, and is set if either is.
  std::optional<Mesh> mesh;
  std::optional<Grid> grid;
  std::optional<LinkKind> link;
  bool is_throttled = false;
  bool strict = false;
  std::vector<Destination> reports;
  std::vector<std::string> named_variables;  // By -x and its like, with their values.
  std::vector<std::string> exec_agent;       // Goes in front of each program's command.

  bool show_map = false;
  bool show_choices = false;
  bool show_hosts = false;
  bool report_bindings = false;
  bool launches = true;
  bool quiet = false;
  std::string report_pid;            // "-", "+" or a file.
  std::vector<std::string> notices;  // About what was accepted and has no effect.

  HostChoice hosts;
  std::vector<HostChoice> program_hosts;  // For each program, if any has its own.
  std::vector<std::string> excluded_hosts;
  std::string machine_file, default_hostfile;
  bool uses_batch_system = true;
  Agent agent;
  std::optional<std::uint32_t> outage_seconds;
  bool encrypts = false;
  Distribution distribution;
  BindingPolicy policy;

  std::optional<Mesh> part;
  int part_number = 0;
  int copies = 1;
  int copy = 0;
  bool is_a_copy = false;  // Started by the launcher of all the copies.

  std::vector<std::string> stage, collect;
  std::optional<std::vector<std::string>> preload;  // Staged only if there are other hosts.
  std::string collect_into = "results";
  Supervision supervision;
};

// Of --report. Each copy has its own. The launcher of all the copies gets those of all.
std::vector<Destination> destinations_of(const Options& options);

// Throws on bad options. Returns nothing if it has printed the help or the version.
std::optional<Options> parse_options(const std::vector<std::string>& arguments);

}  // namespace pms
