// The command line.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "job/roster.hpp"
#include "mesh/grid.hpp"

namespace pms {

inline constexpr int usage_status = 2;

struct Options {
  std::optional<int> ranks;  // Agrees with the mesh and the grid, and is set if either is.
  std::optional<Mesh> mesh;
  std::optional<Grid> grid;
  LinkKind link = LinkKind::shm;
  bool show_map = false;
  std::vector<std::string> exports;
  std::vector<std::string> command;
};

// Throws on bad options. Returns nothing if it has printed the help or the version.
std::optional<Options> parse_options(std::vector<std::string> arguments);

}  // namespace pms
