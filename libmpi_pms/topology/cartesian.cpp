#include "topology/cartesian.hpp"

#include <algorithm>

#include "base/error.hpp"
#include "mesh/embedding.hpp"

namespace pms {

void complete_extents(int points, std::span<int> extents) {
  if (points < 1) fail(ErrorClass::dimensions, "a grid cannot have {} points", points);
  int left = points;
  for (const int extent : extents) {
    if (extent < 0) fail(ErrorClass::dimensions, "the extent {} is negative", extent);
    if (extent != 0 && left % extent != 0) {
      fail(ErrorClass::dimensions, "the given extents, {}, do not divide {} points",
           format_extents(extents), points);
    }
    left /= std::max(extent, 1);
  }
  const auto open_axes = static_cast<int>(std::ranges::count(extents, 0));
  if (open_axes == 0) {
    if (left == 1) return;
    fail(ErrorClass::dimensions, "the extents {} do not make {} points, and none is left open",
         format_extents(extents), points);
  }
  const std::vector<int> factors = balanced_factors(left, open_axes);
  auto factor = factors.begin();
  for (int& extent : extents) {
    if (extent == 0) extent = *factor++;
  }
}

Group place_grid(const Team& parent, const Grid& grid, bool reorder) {
  long points = 1;
  for (const int extent : grid.extents) {
    if (extent < 1) fail(ErrorClass::dimensions, "an axis cannot have the extent {}", extent);
    points *= extent;
    if (points > parent.size()) {
      fail(ErrorClass::argument, "a {} grid needs more than the communicator's {} ranks",
           format_extents(grid.extents), parent.size());
    }
  }
  std::vector<Node> nodes = parent.nodes();
  nodes.resize(points);
  std::vector<int> rank_on(parent.mesh().size());
  for (int rank = 0; rank < points; ++rank) rank_on[index(nodes[rank])] = rank;
  if (reorder) {
    nodes = embed(grid, parent.mesh(), nodes);
    if (Tally* tally = parent.messenger().job().tally()) tally->reordered = true;
  }

  std::vector<int> ranks(points);
  for (int point = 0; point < points; ++point) ranks[point] = rank_on[index(nodes[point])];
  return parent.group().including(ranks);
}

Slice::Slice(const Grid& whole, int point, const std::vector<bool>& kept) {
  for (int axis = 0; axis < whole.axes(); ++axis) {
    if (!kept[axis]) continue;
    grid.extents.push_back(whole.extents[axis]);
    grid.periodic.push_back(whole.periodic[axis]);
  }
  std::vector<int> coordinates = whole.coordinates(point);
  for (int inner = 0; inner < grid.size(); ++inner) {
    const std::vector<int> within = grid.coordinates(inner);
    auto next = within.begin();
    for (int axis = 0; axis < whole.axes(); ++axis) {
      if (kept[axis]) coordinates[axis] = *next++;
    }
    points.push_back(whole.point(coordinates));
  }
}

int point_at(const Grid& grid, std::span<const int> coordinates) {
  int point = 0;
  for (int axis = 0; axis < grid.axes() && point != Grid::off_the_edge; ++axis) {
    point = grid.shifted(point, axis, coordinates[axis]);
    if (point == Grid::off_the_edge) {
      fail(ErrorClass::argument,
           "coordinate {} is outside axis {}, which has extent {} and is open", coordinates[axis],
           axis, grid.extents[axis]);
    }
  }
  return point;
}

}  // namespace pms
