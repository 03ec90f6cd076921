// Shortest paths over whatever cables are left.
#pragma once

#include <limits>
#include <vector>

namespace pms {

inline constexpr int no_path = std::numeric_limits<int>::max();

// The fewest hops from `start` to each of so many nodes. for_each_neighbour(node, reach) calls
// reach(other) for each node that one hop leads to.
template <class ForEachNeighbour>
std::vector<int> hops_from(int start, int nodes, ForEachNeighbour for_each_neighbour) {
  std::vector<int> hops(nodes, no_path), reached{start};
  hops[start] = 0;
  for (std::size_t next = 0; next < reached.size() && reached.size() < hops.size(); ++next) {
    for_each_neighbour(int{reached[next]}, [&](int other) {
      if (hops[other] != no_path) return;
      hops[other] = hops[reached[next]] + 1;
      reached.push_back(other);
    });
  }
  return hops;
}

}  // namespace pms
