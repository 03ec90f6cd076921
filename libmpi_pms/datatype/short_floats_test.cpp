#include "datatype/short_floats.hpp"

#include <gtest/gtest.h>

#include <cmath>

namespace pms {
namespace {

// Each finite number has the value that the format defines, and takes all floats up to halfway to
// its neighbours.
template <class Short>
void expect_format(int fraction_bits, int bias) {
  const auto bits_for = [](float value) { return std::bit_cast<std::uint16_t>(Short(value)); };
  const auto value_of = [&](int bits) {
    const int exponent = bits >> fraction_bits, one = 1 << fraction_bits;
    return std::ldexp(bits % one + (exponent != 0 ? one : 0),
                      std::max(exponent, 1) - bias - fraction_bits);
  };
  const auto read = [](int bits) -> float {
    return std::bit_cast<Short>(static_cast<std::uint16_t>(bits));
  };
  const int infinity = (2 * bias + 1) << fraction_bits;
  for (int bits = 0; bits < infinity; ++bits) {
    ASSERT_EQ(read(bits), value_of(bits));
    ASSERT_EQ(bits_for(read(bits | 0x8000)), bits | 0x8000);
    const auto halfway = static_cast<float>((value_of(bits) + value_of(bits + 1)) / 2);
    ASSERT_EQ(bits_for(std::nextafter(halfway, 0.0F)), bits);
    ASSERT_EQ(bits_for(halfway), bits + bits % 2);
    ASSERT_EQ(bits_for(std::nextafter(halfway, INFINITY)), bits + 1);
  }
  EXPECT_EQ(read(infinity), INFINITY);
  EXPECT_EQ(bits_for(-INFINITY), infinity | 0x8000);
  EXPECT_TRUE(std::isnan(read(bits_for(read(infinity + 1)))));
  EXPECT_TRUE(std::isnan(read(bits_for(std::bit_cast<float>(0x7f800001)))));
}

TEST(ShortFloats, Float16RoundsToNearestAndEven) { expect_format<Float16>(10, 15); }
TEST(ShortFloats, Bfloat16RoundsToNearestAndEven) { expect_format<Bfloat16>(7, 127); }

}  // namespace
}  // namespace pms
