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

template <class V>
HWY_INLINE void set(Quaternion<V>& to, Quaternion<V> from) {
  to.a = {from.a.re, from.a.im};
  to.b = {from.b.re, from.b.im};
}

// The links of consecutive blocks, with the K of each. A move is a long chain of operations that
// wait for each other, so each stage is done for the whole batch, and the processor overlaps them.
template <class G>
struct Batch {
  static constexpr Block capacity = 4;

  Batch(const View<G>& field, Blocks blocks) : u(&field[blocks.first]), size(blocks.size()) {}

  G* u;
  Block size;
  std::array<G, capacity> k;
};

// The w for which g in the subgroup of rows i and j has Re tr(g U K) = Re tr(g w) / 2 + constant.
// It is never zero.
template <class V, int N>
HWY_INLINE Quaternion<V> project(const Matrix<V, N>& u, const Matrix<V, N>& k, int i, int j) {
  const auto element = [&](int row, int column) {
    Complex<V> sum = u(row, 0) * k(0, column);
    for (int n = 1; n < N; ++n) sum = plus_product(sum, u(row, n), k(n, column));
    return sum;
  };
  Quaternion<V> w{element(i, i) + conj(element(j, j)), element(i, j) - conj(element(j, i))};
  w.a.re = hn::IfThenElse(norm(w) < constant<V>(1e-30), constant<V>(1e-15), w.a.re);
  return w;
}

template <class V, int N>
HWY_INLINE void multiply_rows(Matrix<V, N>& u, const Quaternion<V>& by, int i, int j) {
  Quaternion<V> g{{by.a.re, by.a.im}, {by.b.re, by.b.im}};
  for (int n = 0; n < N; ++n) {
    Complex<V> upper{u(i, n).re, u(i, n).im}, lower{u(j, n).re, u(j, n).im};
    u(i, n) = plus_product(g.a * upper, g.b, lower);
    u(j, n) = minus_product(conj(g.a) * lower, conj(g.b), upper);
  }
}

// Multiplies each U from the left by choose(its projection, its number, the subgroup's number).
template <class V, int N, class Choose>
HWY_INLINE void hit_subgroups(const Batch<Matrix<V, N>>& batch, Choose choose) {
  std::array<Quaternion<V>, Batch<Matrix<V, N>>::capacity> q;
  Matrix<V, N>* const u = batch.u;
  const Block size = batch.size;
#pragma GCC unroll 3
  for (int i = 0; i < N; ++i) {
#pragma GCC unroll 3
    for (int j = i + 1; j < N; ++j) {
#pragma GCC unroll 1
      for (Block x = 0; x < size; ++x) set(q[x], project(u[x], batch.k[x], i, j));
#pragma GCC unroll 1
      for (Block x = 0; x < size; ++x) set(q[x], choose(q[x], x, i + j - 1));
#pragma GCC unroll 1
      for (Block x = 0; x < size; ++x) multiply_rows(u[x], q[x], i, j);
    }
  }
}

// A reflection, which keeps the weight.
template <class V, int N>
void overrelax(const Batch<Matrix<V, N>>& batch) {
  hit_subgroups(batch, [](const Quaternion<V>& w, Block /*x*/, int /*subgroup*/) {
    Quaternion<V> adjoint{{w.a.re, hn::Neg(w.a.im)}, {hn::Neg(w.b.re), hn::Neg(w.b.im)}};
    return times_adjoint(constant<V>(1) / norm(w), adjoint, w);
  });
}

// Kennedy and Pendleton's proposal for alpha (1 - x).
template <class V>
HWY_INLINE V scaled_distance(const Draw<V>& r) {
  const hn::DFromV<V> tag;
  const V cosine = hn::Cos(tag, constant<V>(2 * std::numbers::pi) * r[1]);
  return hn::Neg(hn::MulAdd(cosine * cosine, hn::Log(tag, r[2]), hn::Log(tag, r[0])));
}

// 1 - x, for x in (-1, 1) with the weight sqrt(1 - x^2) exp(alpha x). Kennedy and Pendleton's
// proposal suits large alpha and Creutz's small, and either is accepted more often than not.
template <class V>
HWY_NOINLINE V draw_distance_from_one(V alpha, const Random<V>& random, std::uint32_t draw) {
  const hn::DFromV<V> tag;
  const V one = constant<V>(1), two = constant<V>(2);
  const auto is_weak = alpha < two;
  auto done = hn::FirstN(tag, 0);
  V result = one;
  for (std::uint32_t attempt = 0; !hn::AllTrue(tag, done); ++attempt) {
    const Draw<V> r = random.attempt(draw, attempt);
    V distance = scaled_distance(r) / alpha;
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

// What a heatbath in one subgroup can work out from its two draws alone.
template <class V>
struct Proposal {
  V scaled_distance, threshold;  // Of the first attempt.
  V height, width;               // With the phase, a point on the sphere.
  Complex<V> phase;
};

template <int Subgroups, class V>
HWY_NOINLINE void propose(std::array<Proposal<V>, Subgroups>& proposals, Random<V> random) {
  const V one = constant<V>(1);
  const auto draws = random.template uniforms<2 * Subgroups>();
#pragma GCC unroll 1
  for (int n = 0; n < Subgroups; ++n) {
    proposals[n].scaled_distance = scaled_distance(draws[2 * n]);
    proposals[n].threshold = draws[2 * n][3] * draws[2 * n][3];
  }
#pragma GCC unroll 1
  for (int n = 0; n < Subgroups; ++n) {
    const V height = hn::MulAdd(constant<V>(2), draws[2 * n + 1][0], hn::Neg(one));
    Complex<V> phase = Random<V>::phase(draws[2 * n + 1][1]);
    proposals[n].height = height;
    proposals[n].width = hn::Sqrt(hn::NegMulAdd(height, height, one));
    proposals[n].phase = {phase.re, phase.im};
  }
}

// `random` is that of the first block.
template <class V, int N>
void heatbath(const Batch<Matrix<V, N>>& batch, double coupling, const Random<V>& random) {
  constexpr int subgroups = N * (N - 1) / 2;
  std::array<std::array<Proposal<V>, subgroups>, Batch<Matrix<V, N>>::capacity> proposals;
  for (Block x = 0; x < batch.size; ++x) propose<subgroups>(proposals[x], random.further_on(x));
  hit_subgroups(batch, [&](const Quaternion<V>& w, Block x, int subgroup) {
    const Proposal<V>& proposal = proposals[x][subgroup];
    const V one = constant<V>(1), two = constant<V>(2), length = hn::Sqrt(norm(w));
    const V alpha = hn::Max(constant<V>(coupling) * length, constant<V>(1e-15));
    // Mostly all lanes accept the first attempt.
    V distance = proposal.scaled_distance / alpha;
    const auto is_weak = alpha < two;
    const auto is_rejected = proposal.threshold > one - distance * constant<V>(0.5);
    if (!hn::AllFalse(hn::DFromV<V>(), hn::Or(is_weak, is_rejected)))
      distance = draw_distance_from_one(alpha, random.further_on(x), 2 * subgroup);
    const V radius = hn::Sqrt(distance * (two - distance));
    Quaternion<V> drawn{{one - distance, radius * proposal.height},
                        (radius * proposal.width) * proposal.phase};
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
HWY_INLINE void move(const Batch<Matrix<V, N>>& batch, double coupling, Pass pass,
                     const Random<V>& random) {
  if (pass == Pass::overrelaxation) return overrelax(batch);
  heatbath(batch, coupling, random);
  for (Block x = 0; x < batch.size; ++x) reunitarise(batch.u[x]);
}
