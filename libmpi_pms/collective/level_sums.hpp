// Barriers and short reductions on several hosts, in which only the leaders cross the network.
//
// A leader gathers its host's terms, and combines those that the butterfly's order lets it. It
// passes the operands that are left to the other leaders, who all finish the sum. So the result
// has the same bits wherever the ranks are.
#pragma once

#include "collective/levels.hpp"

namespace pms {

class Team;

// The operands lie in a row: first those that cross, host by host, and then this host's others.
struct SumByLevels {
  explicit SumByLevels(const Levels& levels);

  // Ranks, of which the left one's operand is combined into the right one's.
  using Pairs = std::vector<std::pair<int, int>>;
  Pairs on_host, across;
  std::vector<int> place;   // By rank.
  std::vector<int> starts;  // By host, and one more.
  int places = 0;
};

void barrier_by_levels(Team& team);
void allreduce_by_levels(Team& team, const Reduction& reduction, const void* terms, void* result);
void reduce_by_levels(Team& team, const Reduction& reduction, const void* terms, void* result,
                      int root);

}  // namespace pms
