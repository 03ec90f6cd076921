// Complex matrices with a site in each lane. They have the layout of a block of a Field.

template <class V, int Rows, int Columns = Rows>
struct alignas(sizeof(V)) Matrix {
  using Lanes = V;
  static constexpr int rows = Rows, columns = Columns;

  HWY_INLINE Complex<V>& operator()(int i, int j) { return elements[i * Columns + j]; }
  HWY_INLINE const Complex<V>& operator()(int i, int j) const { return elements[i * Columns + j]; }

  std::array<Complex<V>, std::size_t{Rows} * Columns> elements;
};

// A factor of a product; it must not outlive the expression.
template <class M>
struct Adjoint {
  using Lanes = typename M::Lanes;
  static constexpr int rows = M::columns, columns = M::rows;

  HWY_INLINE auto operator()(int i, int j) const { return conj(matrix(j, i)); }

  const M& matrix;
};

template <class M>
concept Factor = M::rows > 0;

template <Factor M>
HWY_INLINE Adjoint<M> adj(const M& matrix) {
  return {matrix};
}

// A row at a time, which keeps the sums in registers. Without the barrier, GCC copies all of `b` to
// the stack before the loop.
template <bool Accumulate, class M, Factor A, Factor B>
HWY_INLINE void multiply(M& HWY_RESTRICT result, const A& a, const B& b) {
  static_assert(A::columns == B::rows && M::rows == A::rows && M::columns == B::columns);
#pragma GCC unroll 1
  for (int i = 0; i < M::rows; ++i) {
    asm volatile("" ::: "memory");
    std::array<Complex<typename M::Lanes>, M::columns> row;
#pragma GCC unroll 3
    for (int k = 0; k < A::columns; ++k) {
      const auto& left = a(i, k);
#pragma GCC unroll 3
      for (int j = 0; j < M::columns; ++j) {
        if (k > 0) {
          row[j] = plus_product(row[j], left, b(k, j));
        } else if (Accumulate) {
          row[j] = plus_product(result(i, j), left, b(k, j));
        } else {
          row[j] = left * b(k, j);
        }
      }
    }
#pragma GCC unroll 3
    for (int j = 0; j < M::columns; ++j) result(i, j) = {row[j].re, row[j].im};
  }
}

template <Factor A, Factor B>
HWY_INLINE auto operator*(const A& a, const B& b) {
  Matrix<typename A::Lanes, A::rows, B::columns> product;
  multiply<false>(product, a, b);
  return product;
}

template <class M, Factor A, Factor B>
HWY_INLINE void add_product(M& sum, const A& a, const B& b) {
  multiply<true>(sum, a, b);
}

template <class M, class Element>
HWY_INLINE M matrix_of(Element element) {
  M matrix;
  for (int i = 0; i < M::rows; ++i) {
    for (int j = 0; j < M::columns; ++j) matrix(i, j) = element(i, j);
  }
  return matrix;
}

template <class M>
HWY_INLINE M diagonal(double value) {
  using V = typename M::Lanes;
  return matrix_of<M>(
      [&](int i, int j) { return Complex<V>{constant<V>(i == j ? value : 0), constant<V>(0)}; });
}

template <class V, int R, int C, Factor B>
HWY_INLINE auto operator+(const Matrix<V, R, C>& a, const B& b) {
  return matrix_of<Matrix<V, R, C>>([&](int i, int j) { return a(i, j) + b(i, j); });
}

template <class V, int R, int C, Factor B>
HWY_INLINE auto operator-(const Matrix<V, R, C>& a, const B& b) {
  return matrix_of<Matrix<V, R, C>>([&](int i, int j) { return a(i, j) - b(i, j); });
}

template <class V, int R, int C>
HWY_INLINE auto operator*(V factor, const Matrix<V, R, C>& a) {
  return matrix_of<Matrix<V, R, C>>([&](int i, int j) { return factor * a(i, j); });
}

template <class V, int R, int C>
HWY_INLINE auto operator*(double factor, const Matrix<V, R, C>& a) {
  return constant<V>(factor) * a;
}

template <class V, int N>
HWY_INLINE Complex<V> trace(const Matrix<V, N>& a) {
  Complex<V> sum = a(0, 0);
  for (int i = 1; i < N; ++i) sum = sum + a(i, i);
  return sum;
}

// Re tr(a b^+)
template <class V, int R, int C>
HWY_INLINE V dot(const Matrix<V, R, C>& a, const Matrix<V, R, C>& b) {
  V re = constant<V>(0), im = re;
  for (int k = 0; k < R * C; ++k) {
    re = hn::MulAdd(a.elements[k].re, b.elements[k].re, re);
    im = hn::MulAdd(a.elements[k].im, b.elements[k].im, im);
  }
  return re + im;
}

template <class V, int R, int C>
HWY_INLINE V norm(const Matrix<V, R, C>& a) {
  return dot(a, a);
}
