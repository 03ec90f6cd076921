#include "datatype/operator.hpp"

#include <complex>
#include <functional>
#include <type_traits>

#include "datatype/short_floats.hpp"

namespace pms {
namespace {

template <class T, class Combine>
[[gnu::always_inline]] inline void combine(const void* left, const void* right, void* into,
                                           std::size_t count) {
  const T* a = static_cast<const T*>(left);
  const T* b = static_cast<const T*>(right);
#if !defined(__clang__)
#pragma GCC ivdep
#endif
  for (std::size_t i = 0; i < count; ++i)
    static_cast<T*>(into)[i] = static_cast<T>(Combine()(a[i], b[i]));
}

#if defined(__x86_64__)
// Without fused multiply-adds, so the bits are the same on every processor.
template <class T, class Combine>
[[gnu::target("avx2")]] void combine_by_avx2(const void* left, const void* right, void* into,
                                             std::size_t count) {
  combine<T, Combine>(left, right, into, count);
}
#endif

template <class T, class Combine>
Kernel kernel(Combine /*rule*/) {
  return [](const void* left, const void* right, void* into, std::size_t count) {
#if defined(__x86_64__)
    if constexpr (std::is_arithmetic_v<T> && sizeof(T) <= sizeof(double)) {
      if (count >= 32 && __builtin_cpu_supports("avx2"))
        return combine_by_avx2<T, Combine>(left, right, into, count);
    }
#endif
    combine<T, Combine>(left, right, into, count);
  };
}

template <class T>
Kernel arithmetic(Operator op) {
  if (op == Operator::sum) return kernel<T>(std::plus());
  return op == Operator::product ? kernel<T>(std::multiplies()) : nullptr;
}

template <class T>
Kernel extreme(Operator op) {
  if (op == Operator::max) return kernel<T>([](T a, T b) { return a > b ? a : b; });
  return kernel<T>([](T a, T b) { return a < b ? a : b; });
}

template <class T>
Kernel logical(Operator op) {
  switch (op) {
    case Operator::logical_and: return kernel<T>(std::logical_and());
    case Operator::logical_or: return kernel<T>(std::logical_or());
    case Operator::logical_xor: return kernel<T>([](T a, T b) { return (a != 0) != (b != 0); });
    default: return nullptr;
  }
}

template <class T>
Kernel real(Operator op) {
  return op == Operator::max || op == Operator::min ? extreme<T>(op) : arithmetic<T>(op);
}

// Only comparisons see the sign. The rest work on unsigned numbers, which may overflow.
template <class T, class Bits = std::make_unsigned_t<T>>
Kernel integer(Operator op) {
  switch (op) {
    case Operator::max:
    case Operator::min: return extreme<T>(op);
    case Operator::sum: return kernel<Bits>(std::plus());
    case Operator::product: return kernel<Bits>([](Bits a, Bits b) { return 1U * a * b; });
    case Operator::bit_and: return kernel<Bits>(std::bit_and());
    case Operator::bit_or: return kernel<Bits>(std::bit_or());
    case Operator::bit_xor: return kernel<Bits>(std::bit_xor());
    default: return logical<Bits>(op);
  }
}

// The members are written one by one, since the padding of a pair may be other data.
template <class Pair, class Better>
void keep_better(const void* left, const void* right, void* into, std::size_t count) {
  const Pair* a = static_cast<const Pair*>(left);
  const Pair* b = static_cast<const Pair*>(right);
  for (Pair* best = static_cast<Pair*>(into); count != 0; --count, ++a, ++b, ++best) {
    const bool is_left =
        Better()(+a->value, +b->value) || (a->value == b->value && a->location < b->location);
    best->value = (is_left ? a : b)->value;
    best->location = (is_left ? a : b)->location;
  }
}

template <class Value>
struct [[gnu::packed]] PackedLocated {
  Value value;
  int location;
};

template <class Value, class Location = int, class Pair = Located<Value, Location>>
Kernel located(Operator op) {
  if (op == Operator::max_location) return keep_better<Pair, std::greater<>>;
  return op == Operator::min_location ? keep_better<Pair, std::less<>> : nullptr;
}

}  // namespace

[[gnu::hot]] Kernel kernel_for(Operator op, Element element) {
  switch (element) {
    case Element::opaque: return nullptr;
    case Element::int8: return integer<std::int8_t>(op);
    case Element::int16: return integer<std::int16_t>(op);
    case Element::int32: return integer<std::int32_t>(op);
    case Element::int64: return integer<std::int64_t>(op);
    case Element::int128: return integer<__int128_t, __uint128_t>(op);
    case Element::uint8: return integer<std::uint8_t>(op);
    case Element::uint16: return integer<std::uint16_t>(op);
    case Element::uint32: return integer<std::uint32_t>(op);
    case Element::uint64: return integer<std::uint64_t>(op);
    case Element::logical8: return logical<std::uint8_t>(op);
    case Element::logical16: return logical<std::uint16_t>(op);
    case Element::logical32: return logical<std::uint32_t>(op);
    case Element::logical64: return logical<std::uint64_t>(op);
    case Element::logical128: return logical<__uint128_t>(op);
    case Element::float16: return real<Float16>(op);
    case Element::bfloat16: return real<Bfloat16>(op);
    case Element::float32: return real<float>(op);
    case Element::float64: return real<double>(op);
    case Element::long_double: return real<long double>(op);
    case Element::float128: return real<Quad>(op);
    case Element::complex16: return arithmetic<ComplexFloat16>(op);
    case Element::complex32: return arithmetic<std::complex<float>>(op);
    case Element::complex64: return arithmetic<std::complex<double>>(op);
    case Element::complex_long_double: return arithmetic<std::complex<long double>>(op);
    case Element::complex128: return arithmetic<std::complex<Quad>>(op);
    case Element::float_at_int: return located<float>(op);
    case Element::double_at_int: return located<double>(op);
    case Element::long_double_at_int: return located<long double>(op);
    case Element::short_at_int: return located<short>(op);
    case Element::int_at_int: return located<int>(op);
    case Element::long_at_int: return located<long>(op);
    case Element::float_at_float: return located<float, float>(op);
    case Element::double_at_double: return located<double, double>(op);
  }
  return nullptr;
}

Kernel packed_kernel_for(Operator op, Element element) {
  switch (element) {
    case Element::double_at_int: return located<double, int, PackedLocated<double>>(op);
    case Element::long_double_at_int:
      return located<long double, int, PackedLocated<long double>>(op);
    case Element::short_at_int: return located<short, int, PackedLocated<short>>(op);
    case Element::long_at_int: return located<long, int, PackedLocated<long>>(op);
    default: return kernel_for(op, element);
  }
}

}  // namespace pms
