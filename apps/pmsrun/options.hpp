// The command line.
#pragma once

#include "cluster/fleet.hpp"
#include "pmsrun/order.hpp"
#include "report/destination.hpp"

namespace pms {

inline constexpr int usage_status = 2;

struct Options {
  std::vector<Program> programs;  // One with no command, if there is only a map to show.
  std::optional<int> ranks;       // Agrees with the mesh and the grid, and is set if either is.
  std::optional<Mesh> mesh;
  std::optional<Grid> grid;
  std::optional<LinkKind> link;
  bool is_throttled = false;
  bool strict = false;
  bool show_map = false;
  std::vector<Destination> reports;

  std::string hostfile, host_list, machine_file;
  Agent agent;
  std::optional<int> per_host;
  bool round_robin = false;
  bool bind = true;
  int threads = 0;

  std::optional<Mesh> part;
  int part_number = 0;
  int copies = 1;
  int copy = 0;
  bool is_a_copy = false;  // Started by the launcher of all the copies.

  std::vector<std::string> stage, collect;
  std::string collect_into = "results";
  Supervision supervision;
};

// Throws on bad options. Returns nothing if it has printed the help or the version.
std::optional<Options> parse_options(const std::vector<std::string>& arguments);

}  // namespace pms
