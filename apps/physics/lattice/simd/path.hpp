// Products of three links. The leading rows stay in registers from the first factor to the last.

// Element (i, j) of a matrix or its adjoint. Blocks are visited in order, so this also asks for the
// same element of the next block, which spreads the memory traffic over the arithmetic.
template <class G>
HWY_INLINE auto streamed(const G& m, int i, int j) {
  prefetch(&m(i, j) + G::rows * G::columns);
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
