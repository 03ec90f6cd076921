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
  bool mentions_checkpoint = false;
  Parameters parameters;
  Description description;  // Its plan is the text of the file.
};

// Rank 0 reads it for all.
Run read_run_file(const std::string& path);
// From the run file that a checkpoint holds.
Run run_in_checkpoint(const std::string& path);

}  // namespace mssm
