// The TOML file that describes a run. examples/mssm.toml shows every key.
#pragma once

#include "lattice/chain.hpp"
#include "mssm/matter_theory.hpp"

namespace mssm {

struct Run {
  Coordinates extents{};
  std::optional<Coordinates> grid;
  std::uint64_t seed = 1;
  int streams = 1;
  bool hot_start = false;
  Schedule schedule;
  Parameters parameters;
  Settings settings;  // Those that a resumed run must share.
};

// Rank 0 reads it for all.
Run read_run_file(const std::string& path);

}  // namespace mssm
