// Moves of an SU(2) or SU(3) matrix U whose weight is exp(coupling Re tr(U K)). Each goes through
// the SU(2) subgroups in turn, after Cabibbo and Marinari.

// The matrix ((a, b), (-b*, a*)).
template <class V>
struct Quaternion {
  Complex<V> a, b;
};

template <class V>
HWY_INLINE V norm(const Quaternion<V>& q) {
  return norm(q.a) + norm(q.b);
}

// p q^+, times a factor.
template <class V>
HWY_INLINE Quaternion<V> times_adjoint(V factor, const Quaternion<V>& p, const Quaternion<V>& q) {
  return {factor * plus_product(p.a * conj(q.a), p.b, conj(q.b)),
          factor * minus_product(p.b * q.a, p.a, q.b)};
}

// Multiplies U from the left by what `choose` returns for each subgroup. It is given the w for
// which g in the subgroup has Re tr(g U K) = Re tr(g w) / 2 + constant. That is never zero.
template <class V, int N, class Choose>
HWY_INLINE void hit_subgroups(Matrix<V, N>& u, const Matrix<V, N>& k, Choose choose) {
  const auto element = [&](int i, int j) {
    Complex<V> sum = u(i, 0) * k(0, j);
    for (int n = 1; n < N; ++n) sum = plus_product(sum, u(i, n), k(n, j));
    return sum;
  };
#pragma GCC unroll 3
  for (int i = 0; i < N; ++i) {
#pragma GCC unroll 3
    for (int j = i + 1; j < N; ++j) {
      Quaternion<V> w{element(i, i) + conj(element(j, j)), element(i, j) - conj(element(j, i))};
      w.a.re = hn::IfThenElse(norm(w) < constant<V>(1e-30), constant<V>(1e-15), w.a.re);
      Quaternion<V> g = choose(w);
      for (int n = 0; n < N; ++n) {
        Complex<V> upper{u(i, n).re, u(i, n).im}, lower{u(j, n).re, u(j, n).im};
        u(i, n) = plus_product(g.a * upper, g.b, lower);
        u(j, n) = minus_product(conj(g.a) * lower, conj(g.b), upper);
      }
    }
  }
}

// A reflection, which keeps the weight.
template <class V, int N>
void overrelax(Matrix<V, N>& u, const Matrix<V, N>& k) {
  hit_subgroups(u, k, [](const Quaternion<V>& w) {
    Quaternion<V> adjoint{{w.a.re, hn::Neg(w.a.im)}, {hn::Neg(w.b.re), hn::Neg(w.b.im)}};
    return times_adjoint(constant<V>(1) / norm(w), adjoint, w);
  });
}

// 1 - x, for x in (-1, 1) with the weight sqrt(1 - x^2) exp(alpha x). Kennedy and Pendleton's
// proposal suits large alpha and Creutz's small, and either is accepted more often than not.
template <class V>
V draw_distance_from_one(V alpha, Random<V>& random) {
  const hn::DFromV<V> tag;
  const V one = constant<V>(1), two = constant<V>(2);
  const auto is_weak = alpha < two;
  auto done = hn::FirstN(tag, 0);
  V result = one;
  for (std::uint32_t attempt = 0; !hn::AllTrue(tag, done); ++attempt) {
    const std::array<V, 4> r = attempt == 0 ? random.uniform() : random.retry(attempt);
    const V cosine = hn::Cos(tag, constant<V>(2 * std::numbers::pi) * r[1]);
    V distance =
        hn::Neg(hn::MulAdd(cosine * cosine, hn::Log(tag, r[2]), hn::Log(tag, r[0]))) / alpha;
    V bound = one - distance * constant<V>(0.5);
    if (!hn::AllFalse(tag, is_weak)) {
      const V span = hn::Expm1(tag, hn::Neg(two * hn::Min(alpha, two)));
      const V creutz = hn::Neg(hn::Log1p(tag, r[0] * span)) / alpha;
      distance = hn::IfThenElse(is_weak, creutz, distance);
      bound = hn::IfThenElse(is_weak, creutz * (two - creutz), bound);
    }
    result = hn::IfThenElse(done, result, distance);
    // Written so that a NaN ends the loop.
    done = hn::Or(done, hn::Not(r[3] * r[3] > bound));
  }
  return result;
}

template <class V, int N>
void heatbath(Matrix<V, N>& u, const Matrix<V, N>& k, double coupling, Random<V>& random) {
  hit_subgroups(u, k, [&](const Quaternion<V>& w) {
    const V one = constant<V>(1), two = constant<V>(2), length = hn::Sqrt(norm(w));
    const V alpha = hn::Max(constant<V>(coupling) * length, constant<V>(1e-15));
    const V distance = draw_distance_from_one(alpha, random);
    const V radius = hn::Sqrt(distance * (two - distance));
    const std::array<V, 4> r = random.uniform();
    const V height = hn::MulAdd(two, r[0], hn::Neg(one));
    const V width = hn::Sqrt(hn::NegMulAdd(height, height, one));
    Quaternion<V> drawn{{one - distance, radius * height},
                        (radius * width) * Random<V>::phase(r[1])};
    return times_adjoint(one / length, drawn, w);
  });
}

// Makes the leading rows orthonormal, and the last the one that gives determinant 1.
template <class V, int N>
void reunitarise(Matrix<V, N>& u) {
  const auto normalise = [&](int i) {
    V sum = norm(u(i, 0));
    for (int n = 1; n < N; ++n) sum = sum + norm(u(i, n));
    const V factor = constant<V>(1) / hn::Sqrt(sum);
    for (int n = 0; n < N; ++n) u(i, n) = factor * u(i, n);
  };
  const Complex<V> zero{constant<V>(0), constant<V>(0)};
  normalise(0);
  if constexpr (N == 2) {
    u(1, 0) = zero - conj(u(0, 1));
    u(1, 1) = zero + conj(u(0, 0));
  } else {
    Complex<V> overlap = zero;
    for (int n = 0; n < N; ++n) overlap = plus_product(overlap, conj(u(0, n)), u(1, n));
    for (int n = 0; n < N; ++n) u(1, n) = minus_product(u(1, n), overlap, u(0, n));
    normalise(1);
    for (int n = 0; n < N; ++n) {
      const int p = (n + 1) % N, q = (n + 2) % N;
      u(2, n) = zero + conj(minus_product(u(0, p) * u(1, q), u(0, q), u(1, p)));
    }
  }
}

// The heatbath also clears the rounding errors that the other passes have left.
template <class V, int N>
HWY_INLINE void move(Matrix<V, N>& u, const Matrix<V, N>& k, double coupling, Pass pass,
                     Random<V> random) {
  if (pass == Pass::overrelaxation) return overrelax(u, k);
  heatbath(u, k, coupling, random);
  reunitarise(u);
}
