#include "mesh/grid.hpp"

#include <algorithm>
#include <climits>
#include <functional>
#include <numeric>

#include "base/error.hpp"
#include "base/number.hpp"

namespace pms {
namespace {

int spread(const std::vector<int>& factors) { return factors.front() - factors.back(); }

// Shares `remaining` among the axes of `trial` from `axis` on, in non-increasing factors. It tries
// the ways in dictionary order, and keeps the first of least spread.
void try_factors(std::span<const int> factors, std::vector<int>& trial, std::size_t axis,
                 int remaining, std::vector<int>& best) {
  if (remaining == 1 && (best.empty() || spread(trial) < spread(best))) best = trial;
  if (remaining == 1 || axis == trial.size()) return;
  for (const int factor : factors) {
    if (axis > 0 && factor > trial[axis - 1]) break;
    if (factor == 1 || remaining % factor != 0) continue;
    trial[axis] = factor;
    try_factors(factors, trial, axis + 1, remaining / factor, best);
  }
  trial[axis] = 1;
}

}  // namespace

Grid Grid::torus(std::vector<int> extents) {
  std::vector<bool> periodic(extents.size(), true);
  return {std::move(extents), std::move(periodic)};
}

int Grid::size() const {
  return std::accumulate(extents.begin(), extents.end(), 1, std::multiplies());
}

std::vector<int> Grid::coordinates(int point) const {
  std::vector<int> result(extents.size());
  for (int axis = axes() - 1; axis >= 0; --axis) {
    result[axis] = point % extents[axis];
    point /= extents[axis];
  }
  return result;
}

int Grid::point(std::span<const int> coordinates) const {
  int result = 0;
  for (int axis = 0; axis < axes(); ++axis) result = result * extents[axis] + coordinates[axis];
  return result;
}

int Grid::shifted(int point, int axis, long steps) const {
  const int stride =
      std::accumulate(extents.begin() + axis + 1, extents.end(), 1, std::multiplies());
  const long extent = extents[axis];
  const long from = point / stride % extent;
  long to = from + steps;
  if (periodic[axis]) to = (to % extent + extent) % extent;
  if (to < 0 || to >= extent) return off_the_edge;
  return point + static_cast<int>(to - from) * stride;
}

std::vector<int> balanced_factors(int points, int axes) {
  std::vector<int> trial(axes, 1), best;
  try_factors(divisors(points), trial, 0, points, best);
  return best;
}

std::vector<int> divisors(int number) {
  std::vector<int> result;
  for (int small = 1; small <= number / small; ++small) {
    if (number % small != 0) continue;
    result.push_back(small);
    if (small != number / small) result.push_back(number / small);
  }
  std::sort(result.begin(), result.end());
  return result;
}

std::vector<int> parse_extents(std::string_view text) {
  std::vector<int> extents;
  long points = 1;
  for (std::size_t start = 0; start <= text.size();) {
    const std::size_t end = std::min(text.find_first_of("xX", start), text.size());
    const int extent = parse_number<int>(text.substr(start, end - start)).value_or(0);
    points *= extent;
    if (extent < 1 || points > INT_MAX) {
      fail(ErrorClass::argument, "'{}' is not a list of extents from 1 up, such as 2x4x4", text);
    }
    extents.push_back(extent);
    start = end + 1;
  }
  return extents;
}

std::string format_extents(std::span<const int> extents) {
  std::string text;
  for (const int extent : extents) text += (text.empty() ? "" : "x") + std::to_string(extent);
  return text;
}

}  // namespace pms
