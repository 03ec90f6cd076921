#include "mesh/grid.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <climits>

#include "base/error.hpp"

namespace pms {
namespace {

int least_spread_of_four_factors(int points) {
  int least = INT_MAX;
  for (int a = 1; a <= points; ++a) {
    for (int b = 1; b <= a && a * b <= points; ++b) {
      for (int c = 1; c <= b; ++c) {
        const int d = points / (a * b * c);
        if (d <= c && a * b * c * d == points) least = std::min(least, a - d);
      }
    }
  }
  return least;
}

TEST(BalancedFactors, AgreeWithBruteForce) {
  for (int points = 1; points <= 1000; ++points) {
    const std::vector<int> factors = balanced_factors(points, 4);
    EXPECT_EQ(Grid::torus(factors).size(), points);
    EXPECT_TRUE(std::is_sorted(factors.rbegin(), factors.rend()));
    EXPECT_EQ(factors.front() - factors.back(), least_spread_of_four_factors(points)) << points;
  }
}

TEST(BalancedFactors, BeatTheGreedyChoiceAndCopeWithLargeNumbers) {
  EXPECT_EQ(balanced_factors(72, 2), (std::vector{9, 8}));
  EXPECT_EQ(balanced_factors(INT_MAX, 2), (std::vector{INT_MAX, 1}));
}

TEST(Grid, ShiftsWrapOnlyOnPeriodicAxes) {
  const Grid grid{{3, 4}, {false, true}};
  EXPECT_EQ(grid.shifted(0, 0, -1), Grid::off_the_edge);
  EXPECT_EQ(grid.shifted(1, 0, 2), 9);
  EXPECT_EQ(grid.shifted(4, 1, -9), 7);
}

TEST(Extents, AreReadInEitherCase) { EXPECT_EQ(parse_extents("4x2X16"), (std::vector{4, 2, 16})); }

TEST(Extents, AnythingElseIsRefused) {
  for (const char* text : {"", "x", "2x", "x2", "2x0", "-2", "2,4", "2x4.0", "99999x99999"}) {
    EXPECT_THROW(parse_extents(text), Error) << text;
  }
}

}  // namespace
}  // namespace pms
