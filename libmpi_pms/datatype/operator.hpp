// The predefined reduction operators, on each kind of element for which the standard defines them.
#pragma once

#include <cstddef>
#include <cstdint>

namespace pms {

enum class Operator : std::uint8_t {
  max,
  min,
  sum,
  product,
  logical_and,
  bit_and,
  logical_or,
  bit_or,
  logical_xor,
  bit_xor,
  max_location,
  min_location,
  replace,
  no_op,
};

enum class Element : std::uint8_t {
  opaque,
  int8,
  int16,
  int32,
  int64,
  int128,
  uint8,
  uint16,
  uint32,
  uint64,
  logical8,
  logical16,
  logical32,
  logical64,
  logical128,
  float16,
  bfloat16,
  float32,
  float64,
  long_double,
  float128,
  complex16,
  complex32,
  complex64,
  complex_long_double,
  complex128,
  float_at_int,
  double_at_int,
  long_double_at_int,
  short_at_int,
  int_at_int,
  long_at_int,
  float_at_float,
  double_at_double,
};

// Whether every predefined operator gives the same bits in any order.
constexpr bool is_exact(Element element) {
  return element >= Element::int8 && element <= Element::logical128;
}

#ifdef __SIZEOF_FLOAT128__
using Quad = __float128;
#else
using Quad = long double;
#endif

template <class Value, class Location>
struct Located {
  Value value;
  Location location;
};

// into[i] = left[i] op right[i]. The arrays do not overlap, except that `into` may be `right`.
using Kernel = void (*)(const void* left, const void* right, void* into, std::size_t count);

// Null if the operator does not apply to the element.
Kernel kernel_for(Operator op, Element element);
// The same for packed arrays, in which a pair has no padding.
Kernel packed_kernel_for(Operator op, Element element);

}  // namespace pms
