// The Wilson action of a gauge field. `G` is the Matrix type of a link.

// Element (i, j) of a matrix or its adjoint. Blocks are visited in order, so this also asks for the
// same element of the next block, which spreads the memory traffic over the arithmetic.
template <class G>
HWY_INLINE auto streamed(const G& m, int i, int j) {
  constexpr int cache_line = 64, bytes = sizeof m(i, j);
  const int offset = sizeof(G) + (i * G::columns + j) * bytes;
  for (int k = 0; k < bytes; k += cache_line) {
    __builtin_prefetch(reinterpret_cast<const char*>(&m) + offset + k, 0, 3);
  }
  return Complex<typename G::Lanes>{m(i, j).re, m(i, j).im};
}

template <class G>
HWY_INLINE auto streamed(const Adjoint<G>& m, int i, int j) {
  return conj(streamed(m.matrix, j, i));
}

// The leading rows of a matrix of the group, times another.
template <class Rows, Factor B>
HWY_INLINE auto leading_rows_times(const Rows& a, const B& b) {
  Matrix<typename B::Lanes, B::rows - 1, B::columns> product;
#pragma GCC unroll 3
  for (int k = 0; k < B::rows; ++k) {
#pragma GCC unroll 3
    for (int j = 0; j < B::columns; ++j) {
      auto right = streamed(b, k, j);
#pragma GCC unroll 2
      for (int i = 0; i < B::rows - 1; ++i) {
        product(i, j) = k == 0 ? a(i, k) * right : plus_product(product(i, j), a(i, k), right);
      }
    }
  }
  return product;
}

// Adds a b c. That is in the group, so its last row follows from the others.
template <class G, Factor A, Factor B, Factor C>
HWY_INLINE void add_path(G& HWY_RESTRICT sum, const A& a, const B& b, const C& c) {
  constexpr int N = G::rows;
  asm volatile("" ::: "memory");
#pragma GCC unroll 3
  for (int j = 0; j < N; ++j) {
#pragma GCC unroll 2
    for (int i = 0; i < N - 1; ++i) streamed(a, i, j);
  }
  auto path = leading_rows_times(leading_rows_times(a, b), c);
#pragma GCC unroll 3
  for (int j = 0; j < N; ++j) {
#pragma GCC unroll 2
    for (int i = 0; i < N - 1; ++i) sum(i, j) = sum(i, j) + path(i, j);
    if constexpr (N == 2) {
      sum(1, j) = j == 0 ? sum(1, 0) - conj(path(0, 1)) : sum(1, 1) + conj(path(0, 0));
    } else {
      const int p = (j + 1) % N, q = (j + 2) % N;
      sum(2, j) = minus_product(plus_product(sum(2, j), conj(path(0, p)), conj(path(1, q))),
                                conj(path(0, q)), conj(path(1, p)));
    }
  }
}

// The A for which the plaquettes at U_mu(x) sum to Re tr(U_mu(x) A).
template <class G>
HWY_INLINE G staples(const LinkView<G>& u, Block x, int mu) {
  G sum = diagonal<G>(0);
  for (std::size_t k = 0; k < sizeof(G); k += 64) __builtin_prefetch(reinterpret_cast<const char*>(&u[mu][x + 1]) + k);
  for (const int nu : axes) {
    if (nu == mu) continue;
    add_path(sum, u[nu](x, forward(mu)), adj(u[mu](x, forward(nu))), adj(u[nu][x]));
    add_path(sum, adj(u[nu](x, forward_back(mu, nu))), adj(u[mu](x, back(nu))), u[nu](x, back(nu)));
  }
  return sum;
}

// The mean of Re tr(U_p) / N.
template <class G>
double plaquette(const Links& links) {
  const LinkView<G> u = view_of<G>(links);
  const double sum = mean(links[0].lattice(), [&](Block x) {
    auto planes = constant<typename G::Lanes>(0);
    for (const int mu : axes) {
      for (int nu = 0; nu < mu; ++nu) {
        planes += dot(u[mu][x] * u[nu](x, forward(mu)), u[nu][x] * u[mu](x, forward(nu)));
      }
    }
    return planes;
  });
  return sum / (6 * G::rows);
}

// Calls `visit(x, mu, random)` for every block of links, in an order in which the links of one call
// and of those on other ranks share no plaquette.
template <class G, class Visit>
void for_each_link(Links& links, Dice& dice, Visit visit) {
  const Layout& layout = links[0].lattice().layout;
  for (const int mu : axes) {
    const Dice step = dice.next();
    for (const Parity parity : parities) {
      for (const Block x : layout.blocks(parity)) {
        visit(x, mu, Random<typename G::Lanes>(step, layout, x));
      }
      links[mu].update_halo(parity);
    }
  }
}

// Draws every link from the Haar measure.
template <class G>
void randomise(Links& links, Dice& dice) {
  const LinkView<G> u = view_of<G>(links);
  for_each_link<G>(links, dice, [&](Block x, int mu, Random<typename G::Lanes> random) {
    u[mu][x] = random.template gaussian<G>();
    reunitarise(u[mu][x]);
  });
}
