// Reals of two bytes. They are computed in float and rounded to the nearest, with ties to even.
// That gives the bits of a processor that has them, and needs nothing from the compiler's library.
#pragma once

#include <bit>
#include <complex>
#include <cstdint>

namespace pms {

// IEEE 754's binary16: 5 bits of exponent and 10 of fraction.
class Float16 {
 public:
  explicit Float16(float value) {
    const auto all = std::bit_cast<std::uint32_t>(value);
    const std::uint32_t size = all & ~(1U << 31);
    std::uint32_t bits = 0;
    if (size >= std::bit_cast<std::uint32_t>(0x1p16F)) {
      bits = size > float_infinity ? infinity | 0x200 : infinity;
    } else if (size >= std::bit_cast<std::uint32_t>(0x1p-14F)) {
      bits = (size - bias_difference + 0xfff + (size >> 13 & 1)) >> 13;
    } else {
      // The last place of a float beside 0.5 is the unit of our subnormal numbers.
      bits = std::bit_cast<std::uint32_t>(std::bit_cast<float>(size) + 0.5F) & 0x7ff;
    }
    bits_ = static_cast<std::uint16_t>(bits | (all >> 16 & sign));
  }

  operator float() const {
    const std::uint32_t size = bits_ & ~sign;
    const float value = size >= infinity ? std::bit_cast<float>(size << 13 | float_infinity)
                        : size >= 0x400  ? std::bit_cast<float>((size << 13) + bias_difference)
                                         : static_cast<float>(size) * 0x1p-24F;
    return (bits_ & sign) != 0 ? -value : value;
  }

 private:
  static constexpr std::uint32_t sign = 0x8000, infinity = 0x7c00, float_infinity = 0x7f800000;
  static constexpr std::uint32_t bias_difference = (127 - 15) << 23;

  std::uint16_t bits_;
};

// The upper half of a float.
class Bfloat16 {
 public:
  explicit Bfloat16(float value) {
    const auto all = std::bit_cast<std::uint32_t>(value);
    const bool is_nan = (all & ~(1U << 31)) > 0x7f800000;
    bits_ = static_cast<std::uint16_t>(is_nan ? all >> 16 | 0x40
                                              : (all + 0x7fff + (all >> 16 & 1)) >> 16);
  }

  operator float() const { return std::bit_cast<float>(std::uint32_t{bits_} << 16); }

 private:
  std::uint16_t bits_;
};

class ComplexFloat16 {
 public:
  explicit ComplexFloat16(std::complex<float> value) : real_(value.real()), imag_(value.imag()) {}

  std::complex<float> operator+(ComplexFloat16 other) const { return wide() + other.wide(); }
  std::complex<float> operator*(ComplexFloat16 other) const { return wide() * other.wide(); }

 private:
  std::complex<float> wide() const { return {real_, imag_}; }

  Float16 real_, imag_;
};

}  // namespace pms
