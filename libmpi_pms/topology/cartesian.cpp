#include "topology/cartesian.hpp"

#include <algorithm>
#include <cstdlib>

#include "base/error.hpp"
#include "comm/lapse.hpp"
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

Renumbering renumbering_for(const Job& job, Cables cables) {
  // A 2x2x2 mesh has no route of more than three hops, and on one computer runs mostly tests.
  constexpr int most_kept_on_emulated_cables = 8;
  const char* given = std::getenv("PMS_REORDER");
  const std::string_view choice = given != nullptr && *given != '\0' ? given : "auto";
  if (choice != "auto" && choice != "always" && choice != "never")
    fail(ErrorClass::argument, "PMS_REORDER must be auto, always or never, not '{}'", choice);
  if (choice == "never") return Renumbering::never;
  if (!lets_pass(Lapse::of_both)) return Renumbering::even_for_no_gain;
  const bool hops_matter = cables == Cables::real || (cables == Cables::emulated &&
                                                      job.size() > most_kept_on_emulated_cables);
  return choice == "always" || hops_matter ? Renumbering::to_save_hops : Renumbering::never;
}

Group place_grid(const Team& parent, const Grid& grid, Renumbering renumbering) {
  long points = 1;
  for (const int extent : grid.extents) {
    if (extent < 1) fail(ErrorClass::dimensions, "an axis cannot have the extent {}", extent);
    points *= extent;
    if (points > parent.size()) {
      fail(ErrorClass::argument, "a {} grid needs more than the communicator's {} ranks",
           format_extents(grid.extents), parent.size());
    }
  }
  std::vector<Node> nodes;
  std::vector<int> rank_on(parent.mesh().size());
  for (int rank = 0; rank < points; ++rank)
    rank_on[index(nodes.emplace_back(parent.node_of(rank)))] = rank;
  if (renumbering != Renumbering::never) {
    const Mesh& mesh = parent.mesh();
    std::vector<Node> best = embed(grid, mesh, nodes);
    const Stretch before = stretch(grid, mesh, nodes);
    const Stretch after = stretch(grid, mesh, best);
    if (after.total_hops < before.total_hops || after.most_hops < before.most_hops) {
      nodes = std::move(best);
    } else if (renumbering == Renumbering::even_for_no_gain) {
      // This mirrors every axis of the grid, so its neighbours stay as close as they were.
      std::ranges::reverse(nodes);
    }
    parent.messenger().observers.tell(&Observer::on_reorder);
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
