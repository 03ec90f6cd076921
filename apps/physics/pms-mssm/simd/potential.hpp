// The scalars at one site and their potential. Part of kernels.cpp, which includes it once for each
// target.

using V = Vector<double>;
using Su3 = Matrix<V, 3>;
using Su2 = Matrix<V, 2>;
template <Scalar S>
using Multiplet = Matrix<V, species[S].colours, species[S].flavours>;

// Calls `visit` with each scalar as a compile-time constant.
template <class Visit>
HWY_INLINE void for_each_scalar(Visit visit) {
  visit(std::integral_constant<Scalar, hu>());
  visit(std::integral_constant<Scalar, hd>());
  visit(std::integral_constant<Scalar, q>());
  visit(std::integral_constant<Scalar, u>());
  visit(std::integral_constant<Scalar, d>());
}

struct Site {
  template <Scalar S>
  HWY_INLINE Multiplet<S>& get() {
    return std::get<S>(std::tie(Hu, Hd, Q, U, D));
  }

  Multiplet<hu> Hu, Hd;
  Multiplet<q> Q;
  Multiplet<u> U, D;  // Conjugated, so (Q U) is adj(U) * Q.
};

// The column for which A.B = A1 B2 - A2 B1 is A * dual(B).
HWY_INLINE Matrix<V, 2, 1> dual(const Matrix<V, 1, 2>& doublet) {
  return {{{{doublet(0, 1).re, doublet(0, 1).im},
            {hn::Neg(doublet(0, 0).re), hn::Neg(doublet(0, 0).im)}}}};
}

// The sum over the generators of (tr T m)^2, by the Fierz identity. `m` is hermitian.
template <int N>
HWY_INLINE V squared_charges(const Matrix<V, N>& m) {
  const V total = trace(m).re;
  return constant<V>(0.5) * (norm(m) - total * total * constant<V>(1.0 / N));
}

struct Potential {
  V total() const { return f_terms + d_terms + soft_terms; }

  V f_terms, d_terms, soft_terms;
};

HWY_NOINLINE inline Potential potential(const Site& site, const Couplings& c) {
  const auto &Hu = site.Hu, &Hd = site.Hd;
  const auto& Q = site.Q;
  const auto &U = site.U, &D = site.D;
  const auto times = [](double factor, V value) { return constant<V>(factor) * value; };
  const auto mass_term = [&](Scalar s, const auto& phi) {
    return times(c.scalar[s] ? c.scalar[s]->mass2 : 0, norm(phi));
  };
  Su2 isospin = adj(Hu) * Hu;
  add_product(isospin, adj(Hd), Hd);
  const V higgs_soft =
      mass_term(hu, Hu) + mass_term(hd, Hd) + times(2 * c.b, trace(Hu * dual(Hd)).re);
  if (!c.scalar[q] && !c.scalar[u] && !c.scalar[d]) {
    return {times(c.mu * c.mu, norm(Hu) + norm(Hd)), times(c.g2 / 2, squared_charges(isospin)),
            higgs_soft};
  }

  add_product(isospin, adj(Q), Q);
  const auto QU = adj(U) * Q, QD = adj(D) * Q;
  // dW/dQ, without the unitary matrix of the dot.
  const auto top = c.yt * Hu, bottom = c.yb * Hd;
  const auto by_q = matrix_of<Multiplet<q>>([&](int colour, int i) {
    return minus_product(conj(U(colour, 0)) * top(0, i), conj(D(colour, 0)), bottom(0, i));
  });
  return {norm(c.yt * QU - c.mu * Hd) + norm(c.mu * Hu - c.yb * QD) + norm(by_q) +
              times(c.yt * c.yt, norm(Q * dual(Hu))) + times(c.yb * c.yb, norm(Q * dual(Hd))),
          times(c.g2 / 2, squared_charges(isospin)) +
              times(c.gs2 / 2, squared_charges(Q * adj(Q) - U * adj(U) - D * adj(D))),
          higgs_soft + mass_term(q, Q) + mass_term(u, U) + mass_term(d, D) +
              times(2 * c.at, trace(QU * dual(Hu)).re) - times(2 * c.ab, trace(QD * dual(Hd)).re)};
}

// With one scalar replaced. The site is left so.
template <Scalar S>
HWY_INLINE V potential_with(const Multiplet<S>& phi, Site& site, const Couplings& couplings) {
  site.get<S>() = phi;
  return potential(site, couplings).total();
}
