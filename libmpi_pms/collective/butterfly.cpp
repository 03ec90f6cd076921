#include "collective/butterfly.hpp"

#include <climits>

namespace pms {

Butterfly::Butterfly(int ranks) : Leaves(ranks), masks_(levels()) {
  for (int level = 0; level < levels(); ++level) masks_[level] = 1 << level;
}

Butterfly::Butterfly(const Mesh& mesh, std::span<const Node> nodes)
    : Butterfly(static_cast<int>(nodes.size())) {
  std::vector<Mesh::Coordinates> places(count());
  for (int leaf = 0; leaf < count(); ++leaf)
    places[leaf] = mesh.coordinates(nodes[last_rank(leaf)]);

  for (int level = 0; level < levels(); ++level) {
    long fewest = LONG_MAX;
    // A run of bits mirrors a ring that is numbered by those bits.
    for (int lowest = level; lowest >= 0; --lowest) {
      const int mask = (2 << level) - (1 << lowest);
      long hops = 0;
      for (int leaf = 0; leaf < count(); ++leaf)
        hops += mesh.hops(places[leaf], places[leaf ^ mask]);
      if (hops >= fewest) continue;
      fewest = hops;
      masks_[level] = mask;
    }
  }
}

int Butterfly::steps_to(int leaf) const {
  int steps = 0;
  for (int level = levels() - 1; level >= 0; --level) {
    if (is_left(leaf, level)) continue;
    steps |= 1 << level;
    leaf = partner(leaf, level);
  }
  return steps;
}

// Partners differ in one step only, so they come to their level with the same share.
Segment Butterfly::share(int leaf, int levels_done, Segment whole) const {
  const int steps = steps_to(leaf);
  for (int level = 0; level < levels_done; ++level) {
    const std::size_t middle = whole.first + whole.count() / 2;
    ((steps >> level & 1) == 0 ? whole.end : whole.first) = middle;
  }
  return whole;
}

}  // namespace pms
