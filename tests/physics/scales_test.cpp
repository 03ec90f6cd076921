#include "su3/scales.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <numbers>
#include <vector>

namespace {

template <class Curve>
std::vector<double> values_at(const std::vector<double>& places, Curve curve) {
  std::vector<double> values = places;
  for (double& value : values) value = curve(value);
  return values;
}

// With t^2 E = 0.2 log(1 + t^2), t d(t^2 E)/dt = 0.4 t^2 / (1 + t^2).
TEST(Scales, TheFlowsScalesAreFoundBetweenUnevenTimes) {
  const std::vector times{0.0, 0.5, 1.0, 1.3, 1.5, 1.65, 1.8, 2.0, 2.3, 3.0};
  const std::vector t2e = values_at(times, [](double t) { return 0.2 * std::log(1 + t * t); });
  EXPECT_NEAR(su3::flow_scale_t0(times, t2e), std::sqrt(std::exp(1.5) - 1), 1e-4);
  EXPECT_NEAR(su3::flow_scale_w0(times, t2e), std::sqrt(std::numbers::sqrt3), 1e-3);
}

TEST(Scales, AScaleIsNeitherExtrapolatedNorGuessedFromDistantTimes) {
  for (const std::vector<double>& times :
       {std::vector{1.0, 1.5, 2.0, 2.5}, {3.5, 4, 4.5, 5}, {0.5, 1, 2, 8}}) {
    const std::vector t2e = values_at(times, [](double t) { return 0.1 * t; });
    EXPECT_TRUE(std::isnan(su3::flow_scale_t0(times, t2e)));
    EXPECT_TRUE(std::isnan(su3::flow_scale_w0(times, t2e)));
  }
}

TEST(Scales, TheCornellPotentialHasItsSommerScale) {
  const double coulomb = 0.26, tension = 0.048;
  const std::vector potential =
      values_at({1, 2, 3, 4, 5, 6, 7}, [&](double r) { return 0.6 - coulomb / r + tension * r; });
  EXPECT_NEAR(su3::sommer_scale(potential), std::sqrt((1.65 - coulomb) / tension), 1e-9);
  EXPECT_TRUE(std::isnan(su3::sommer_scale(std::span(potential).first(5))));
  EXPECT_TRUE(std::isnan(su3::static_potential(-0.1, -0.2)));
}

}  // namespace
