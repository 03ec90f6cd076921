#include "collective/combiner.hpp"

#include <gtest/gtest.h>

namespace pms {
namespace {

TEST(Combiner, TakesWholeElementsUntilOneIsCutAndLeavesTheRest) {
  const DatatypePtr type = Datatype::basic(sizeof(double), alignof(double));
  const Reduction sum{type.get(), 5, kernel_for(Operator::sum, Element::float64)};
  const std::array<double, 5> own{1, 2, 3, 4, 5}, unused{};
  const std::array<double, 4> coming{10, 20, 30, 40};
  std::array<double, 5> into{};
  Combiner combiner({sum, unused.data(), own.data(), into.data(), {1, 5}}, unused.data());

  const auto bytes = std::as_bytes(std::span(coming));
  EXPECT_TRUE(combiner.take(0, bytes.first(16)));
  EXPECT_FALSE(combiner.take(16, bytes.subspan(16, 3)));
  EXPECT_FALSE(combiner.take(24, bytes.subspan(24)));
  EXPECT_EQ(into, (std::array<double, 5>{0, 12, 23, 0, 0}));
  EXPECT_EQ(combiner.rest().first, 3);
  EXPECT_EQ(combiner.rest().first, 1);
}

}  // namespace
}  // namespace pms
