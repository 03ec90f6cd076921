// Deals the ranks out to the hosts.
#pragma once

#include "placement/hosts.hpp"

namespace pms {

// The hosts of this job, in the order of their mesh if they form one.
struct Share {
  std::vector<int> hosts;
  std::optional<Mesh> mesh;
};

// Each rank's host. Unless `ranks` says otherwise, there is a rank for each slot.
std::vector<int> deal(const Machine& machine, const Share& share, const Distribution& distribution,
                      std::optional<int> ranks);

// The same for programs that have hosts of their own. Fills in the programs' numbers of ranks.
std::vector<int> deal_by_program(const HostPool& pool, const Share& share,
                                 const Distribution& distribution, std::vector<Program>& programs);

// All of the machine's hosts that the distribution allows, of those in `share`.
Share allowed(const Machine& machine, Share share, const Distribution& distribution);

}  // namespace pms
