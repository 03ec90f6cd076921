// Every mesh axis is cut into factors and the factors are dealt to the grid axes. A coordinate on
// either side is then a number whose digits are those factors, written in a reflected Gray code, in
// which a step of one changes one digit by one. That winds a long grid axis through several mesh
// axes like a snake, and folds a ring of four into a square. All ways of dealing are tried. If the
// best leaves some neighbours more than a hop apart, points trade places while that helps.
#include "mesh/embedding.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <optional>

namespace pms {
namespace {

// Each rank repeats the search, so it stops after about this many grid points have been tried.
constexpr long search_effort = 400'000;

// The coordinates in use on each mesh axis.
using Box = std::array<std::vector<int>, Mesh::axes>;

std::optional<Box> box_filled_by(const Mesh& mesh, std::span<const Node> nodes) {
  Box box;
  std::size_t volume = 1;
  for (int axis = 0; axis < Mesh::axes; ++axis) {
    std::vector<int>& used = box[axis];
    for (const Node node : nodes) used.push_back(mesh.coordinates(node)[axis]);
    std::sort(used.begin(), used.end());
    used.erase(std::unique(used.begin(), used.end()), used.end());
    volume *= used.size();
  }
  if (volume != nodes.size()) return std::nullopt;
  return box;
}

class Search {
 public:
  Search(const Grid& grid, const Mesh& mesh, std::span<const Node> nodes)
      : grid_(grid), mesh_(mesh), neighbours_(nodes.size()) {
    for (const Node node : nodes) best_.push_back(mesh.coordinates(node));
    for (int point = 0; point < grid.size(); ++point) {
      for (int axis = 0; axis < grid.axes(); ++axis) {
        const int next = grid.shifted(point, axis, 1);
        if (next == Grid::off_the_edge || next == point) continue;
        neighbours_[point].push_back(next);
        neighbours_[next].push_back(point);
        ideal_cost_ += 2;
      }
    }
    best_cost_ = cost(best_);
  }

  void try_gray_codes(const Box& box) {
    box_ = box;
    factors_.assign(grid_.extents.size(), {1, 1, 1});
    effort_ = search_effort;
    deal(0, {static_cast<int>(box[0].size()), static_cast<int>(box[1].size()),
             static_cast<int>(box[2].size())});
  }

  void trade_places() {
    effort_ = search_effort;
    for (bool improved = true; improved;) {
      improved = false;
      for (std::size_t a = 0; a < best_.size() && !finished(); ++a) {
        for (std::size_t b = 0; b < a; ++b, --effort_) improved |= trade_if_better(a, b);
      }
    }
  }

  std::vector<Node> result() const {
    std::vector<Node> nodes;
    for (const Mesh::Coordinates& position : best_) nodes.push_back(mesh_.node(position));
    return nodes;
  }

 private:
  using Placement = std::vector<Mesh::Coordinates>;
  using AxisOrder = std::array<int, Mesh::axes>;

  bool finished() const { return best_cost_ == ideal_cost_ || effort_ <= 0; }

  long hops_around(const Placement& placement, std::size_t point) const {
    long total = 0;
    for (const int other : neighbours_[point]) {
      total += mesh_.hops(placement[point], placement[other]);
    }
    return total;
  }

  long cost(const Placement& placement) const {
    long total = 0;
    for (std::size_t point = 0; point < placement.size(); ++point) {
      total += hops_around(placement, point);
    }
    return total;
  }

  bool trade_if_better(std::size_t a, std::size_t b) {
    const long before = hops_around(best_, a) + hops_around(best_, b);
    std::swap(best_[a], best_[b]);
    const long gain = before - hops_around(best_, a) - hops_around(best_, b);
    if (gain > 0) {
      best_cost_ -= 2 * gain;
    } else {
      std::swap(best_[a], best_[b]);
    }
    return gain > 0;
  }

  // Gives `grid_axis` one factor of what is `left` of each mesh axis, in every possible way.
  void deal(int grid_axis, Mesh::Coordinates left) {
    if (grid_axis == grid_.axes()) return try_digit_orders();
    const int extent = grid_.extents[grid_axis];
    for (const int x : divisors(std::gcd(extent, left[0]))) {
      for (const int y : divisors(std::gcd(extent / x, left[1]))) {
        const int z = extent / x / y;
        if (left[2] % z != 0 || finished()) continue;
        factors_[grid_axis] = {x, y, z};
        deal(grid_axis + 1, {left[0] / x, left[1] / y, left[2] / z});
      }
    }
  }

  void try_digit_orders() {
    AxisOrder order{0, 1, 2};
    do {
      for (const bool reversed : {false, true}) {
        if (finished()) return;
        Placement placement;
        for (int point = 0; point < grid_.size(); ++point) {
          placement.push_back(position(point, order, reversed));
        }
        effort_ -= grid_.size();
        if (const long hops = cost(placement); hops < best_cost_) {
          best_cost_ = hops;
          best_ = std::move(placement);
        }
      }
    } while (std::next_permutation(order.begin(), order.end()));
  }

  // `order` ranks the digits of a grid coordinate; `reversed` flips those of a mesh coordinate.
  Mesh::Coordinates position(int point, const AxisOrder& order, bool reversed) const {
    const std::vector<int> coordinates = grid_.coordinates(point);
    Mesh::Coordinates place{};
    for (int turn = 0; turn < grid_.axes(); ++turn) {
      const int grid_axis = reversed ? grid_.axes() - 1 - turn : turn;
      int rest = coordinates[grid_axis];
      for (const int axis : order) {
        const int radix = factors_[grid_axis][axis];
        const auto reflect_if_odd = [radix](int digit, int above) {
          return above % 2 == 0 ? digit : radix - 1 - digit;
        };
        const int digit = reflect_if_odd(rest % radix, rest / radix);
        rest /= radix;
        place[axis] = place[axis] * radix + reflect_if_odd(digit, place[axis]);
      }
    }
    return {box_[0][place[0]], box_[1][place[1]], box_[2][place[2]]};
  }

  const Grid& grid_;
  const Mesh& mesh_;
  std::vector<std::vector<int>> neighbours_;
  Box box_;
  std::vector<Mesh::Coordinates> factors_;  // Of each grid axis, by the mesh axis they come from.
  Placement best_;
  long best_cost_ = 0;
  long ideal_cost_ = 0;
  long effort_ = 0;
};

}  // namespace

std::vector<Node> embed(const Grid& grid, const Mesh& mesh, std::span<const Node> nodes) {
  Search search(grid, mesh, nodes);
  if (const auto box = box_filled_by(mesh, nodes)) search.try_gray_codes(*box);
  search.trade_places();
  return search.result();
}

std::vector<Node> embed(const Grid& grid, const Mesh& mesh) {
  std::vector<Node> nodes(mesh.size());
  for (int number = 0; number < mesh.size(); ++number) nodes[number] = Node{number};
  return embed(grid, mesh, nodes);
}

Stretch stretch(const Grid& grid, const Mesh& mesh, std::span<const Node> placement) {
  Stretch result;
  for (int point = 0; point < grid.size(); ++point) {
    for (int axis = 0; axis < grid.axes(); ++axis) {
      const int next = grid.shifted(point, axis, 1);
      if (next == Grid::off_the_edge || next == point) continue;
      const int hops = mesh.hops(placement[point], placement[next]);
      result.pairs += 1;
      result.total_hops += hops;
      result.most_hops = std::max(result.most_hops, hops);
    }
  }
  return result;
}

}  // namespace pms
