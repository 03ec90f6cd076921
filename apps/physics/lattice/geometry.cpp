#include "lattice/geometry.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <numeric>
#include <vector>

#include "lattice/failure.hpp"

namespace lattice {
namespace {

constexpr int longest_extent = 1 << 14;
// What the two messages of a cut direction cost before they carry anything, in halo sites.
constexpr double sites_per_cut = 256;

std::vector<Coordinates> grids_of(int ranks) {
  std::vector<Coordinates> grids;
  for (int x = 1; x <= ranks; ++x) {
    for (int y = 1; ranks % x == 0 && y <= ranks / x; ++y) {
      for (int z = 1; ranks / x % y == 0 && z <= ranks / x / y; ++z) {
        if (ranks / x / y % z == 0) grids.push_back({x, y, z, ranks / x / y / z});
      }
    }
  }
  return grids;
}

// The smallest lattice that holds `extents` and that `grid` divides.
Coordinates rounded_up(Coordinates extents, const Coordinates& grid) {
  for (const int mu : axes) {
    const int step = std::lcm(2, grid[mu]);
    extents[mu] = (extents[mu] + step - 1) / step * step;
  }
  return extents;
}

double halo_cost(const Coordinates& extents, const Coordinates& grid) {
  const auto sites = static_cast<double>(volume(extents)) / static_cast<double>(volume(grid));
  double cost = 0;
  for (const int mu : axes) {
    if (grid[mu] > 1) cost += sites_per_cut + 2 * sites * grid[mu] / extents[mu];
  }
  return cost;
}

bool can_be_cut(const Coordinates& extents, int ranks) {
  return std::ranges::any_of(
      grids_of(ranks), [&](const auto& grid) { return rounded_up(extents, grid) == extents; });
}

}  // namespace

Coordinates parse_extents(const std::string& what, const std::string& text) {
  Coordinates extents{};
  const char* next = text.data();
  const char* const end = next + text.size();
  for (const int mu : axes) {
    const char* after = std::from_chars(next, end, extents[mu]).ptr;
    if (extents[mu] < 1 || (mu == time_axis ? after != end : *after != 'x')) {
      fail("{} takes four positive extents, as in 16x16x16x4, not '{}'", what, text);
    }
    next = after + 1;
  }
  return extents;
}

std::string format_extents(const Coordinates& extents) {
  return fmt::format("{}", fmt::join(extents, "x"));
}

void check_lattice(const Coordinates& extents) {
  const auto [shortest, longest] = std::ranges::minmax(extents);
  if (shortest < 1 || longest > longest_extent || volume(extents) > UINT32_MAX) {
    fail("the lattice {} is too big: extents go from 2 to {}, and the volume to 2^32",
         format_extents(extents), longest_extent);
  }
  if (const Coordinates even = rounded_up(extents, {1, 1, 1, 1}); even != extents) {
    fail("the lattice {} has an odd extent, and a checkerboard needs even ones; try {}",
         format_extents(extents), format_extents(even));
  }
}

Coordinates choose_grid(const Coordinates& extents, int ranks,
                        const std::optional<Coordinates>& wanted) {
  const std::vector<Coordinates> grids = grids_of(ranks);
  if (wanted && std::ranges::count(grids, *wanted) == 0) {
    fail("the grid {} does not have one point for each of the lattice's {} ranks",
         format_extents(*wanted), ranks);
  }
  const auto demerit = [&](const Coordinates& grid) {
    return std::pair(volume(rounded_up(extents, grid)), halo_cost(extents, grid));
  };
  const Coordinates grid = wanted.value_or(std::ranges::min(grids, {}, demerit));
  const Coordinates fitting = rounded_up(extents, grid);
  if (fitting == extents) return grid;

  if (wanted) {
    fail("the grid {} does not divide the lattice {}; it divides {}", format_extents(grid),
         format_extents(extents), format_extents(fitting));
  }
  int fewer = ranks;
  while (!can_be_cut(extents, fewer)) --fewer;
  fail("no grid of {} ranks divides the lattice {}; use {} ranks, or the lattice {}", ranks,
       format_extents(extents), fewer, format_extents(fitting));
}

}  // namespace lattice
