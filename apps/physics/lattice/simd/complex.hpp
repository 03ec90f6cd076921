// Real and complex numbers with a site in each lane. `V` is always a Highway vector.

namespace hn = hwy::HWY_NAMESPACE;

template <class Real>
using Vector = hn::Vec<hn::ScalableTag<Real>>;
template <class V>
using RealOf = hn::TFromV<V>;
template <class V>
inline constexpr int lanes_of = sizeof(V) / sizeof(RealOf<V>);

template <class V>
HWY_INLINE V constant(double value) {
  return hn::Set(hn::DFromV<V>(), static_cast<RealOf<V>>(value));
}

// With `Conjugated`, it stands for re - i im. Products then fold the sign in at no cost.
//
// GCC 12 copies a whole one in halves of a vector, which stalls the next load, and keeps a const
// one in memory. Inner loops therefore copy the two parts, into variables that are not const.
template <class V, bool Conjugated = false>
struct Complex {
  V re, im;
};

template <class V, bool C>
HWY_INLINE Complex<V, !C> conj(const Complex<V, C>& z) {
  return {z.re, z.im};
}

template <bool Subtract, class V>
HWY_INLINE V fused(V a, V b, V sum) {
  return Subtract ? hn::NegMulAdd(a, b, sum) : hn::MulAdd(a, b, sum);
}

// sum + a b, or with `Subtract`, sum - a b.
template <bool Subtract = false, class V, bool A, bool B>
HWY_INLINE Complex<V> plus_product(const Complex<V>& sum, const Complex<V, A>& a,
                                   const Complex<V, B>& b) {
  return {fused<(A == B) != Subtract>(a.im, b.im, fused<Subtract>(a.re, b.re, sum.re)),
          fused<A != Subtract>(a.im, b.re, fused<B != Subtract>(a.re, b.im, sum.im))};
}

template <class V, bool A, bool B>
HWY_INLINE Complex<V> minus_product(const Complex<V>& sum, const Complex<V, A>& a,
                                    const Complex<V, B>& b) {
  return plus_product<true>(sum, a, b);
}

template <class V, bool A, bool B>
HWY_INLINE Complex<V> operator*(const Complex<V, A>& a, const Complex<V, B>& b) {
  const V re = fused<A == B>(a.im, b.im, a.re * b.re);
  if constexpr (!B) return {re, fused<A>(a.im, b.re, a.re * b.im)};
  if constexpr (!A) return {re, fused<true>(a.re, b.im, a.im * b.re)};
  return {re, hn::Neg(hn::MulAdd(a.im, b.re, a.re * b.im))};
}

template <class V>
HWY_INLINE Complex<V> operator*(V factor, const Complex<V>& z) {
  return {factor * z.re, factor * z.im};
}

template <class V, bool B>
HWY_INLINE Complex<V> operator+(const Complex<V>& a, const Complex<V, B>& b) {
  return {a.re + b.re, B ? a.im - b.im : a.im + b.im};
}

template <class V, bool B>
HWY_INLINE Complex<V> operator-(const Complex<V>& a, const Complex<V, B>& b) {
  return {a.re - b.re, B ? a.im + b.im : a.im - b.im};
}

template <class V>
HWY_INLINE V norm(const Complex<V>& z) {
  return hn::MulAdd(z.re, z.re, z.im * z.im);
}
