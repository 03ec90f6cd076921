// Turns the options into a JobSpec: which hosts, how many ranks on each, and where in the mesh.
#pragma once

#include "cluster/archive.hpp"
#include "options/options.hpp"

namespace pms {

struct Mapping {
  explicit Mapping(const Options& options);

  // Otherwise the launcher starts the ranks itself.
  bool needs_daemons = false;
  bool is_on_this_host = true;
  Machine machine;
  std::vector<int> hosts;  // Those that run ranks or forward for them.
  JobSpec spec;
  std::vector<Item> staged;
  std::vector<std::string> notices;
};

// The job that runs one launcher for each of --copies.
JobSpec spec_for_copies(const Options& options, const std::vector<std::string>& arguments);

}  // namespace pms
