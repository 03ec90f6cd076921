// A program's logical grid: any number of axes, numbered row-major (the last axis varies fastest).
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace pms {

struct Grid {
  std::vector<int> extents;
  std::vector<bool> periodic;

  static Grid torus(std::vector<int> extents);

  int axes() const { return static_cast<int>(extents.size()); }
  int size() const;
  std::vector<int> coordinates(int point) const;
  int point(std::span<const int> coordinates) const;
  // The point `steps` along `axis`, or `off_the_edge`.
  int shifted(int point, int axis, long steps) const;

  static constexpr int off_the_edge = -1;
};

// Splits `points` into `axes` factors, largest first, that lie as close together as possible: the
// least spread between the largest and the smallest, then the least in dictionary order.
std::vector<int> balanced_factors(int points, int axes);

// Ascending.
std::vector<int> divisors(int number);

// Reads "4x2x2". Throws, quoting the text, unless every extent is a whole number from 1 up.
std::vector<int> parse_extents(std::string_view text);
std::string format_extents(std::span<const int> extents);

}  // namespace pms
