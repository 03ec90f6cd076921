// The shortest ways between hosts over the cables that work.
#pragma once

#include <vector>

#include "cluster/link_states.hpp"
#include "mesh/paths.hpp"

namespace pms {

class Routes {
 public:
  // Only the cables that are up count.
  Routes(int hosts, const LinkStates& links);

  bool connects(int from, int to) { return distances_to(to)[from] != no_path; }
  // Between two different hosts; empty if they do not connect. `choice` picks among equally short
  // ways.
  std::optional<LinkState> first_cable(int from, int to, int choice);

 private:
  const std::vector<int>& distances_to(int origin);

  std::vector<std::vector<LinkState>> cables_;  // By host.
  std::vector<std::vector<int>> distances_;     // Each row is empty until it is needed.
};

}  // namespace pms
