// Whole lattices of plain matrices, on every rank, to check the vector kernels against.
#pragma once

#include <complex>
#include <random>

#include "lattice/field.hpp"

namespace reference {

using namespace lattice;
using Number = std::complex<double>;

struct Dense {
  Dense(int height, int width, std::vector<Number> values = {})
      : rows(height), columns(width), elements(std::move(values)) {
    elements.resize(std::size_t{1} * rows * columns);
  }
  Number& operator()(int i, int j = 0) { return elements[i * columns + j]; }
  Number operator()(int i, int j = 0) const { return elements[i * columns + j]; }

  int rows, columns;
  std::vector<Number> elements;
};

inline Dense operator*(const Dense& a, const Dense& b) {
  Dense product(a.rows, b.columns);
  for (int i = 0; i < a.rows; ++i) {
    for (int j = 0; j < b.columns; ++j) {
      for (int k = 0; k < a.columns; ++k) product(i, j) += a(i, k) * b(k, j);
    }
  }
  return product;
}

inline Dense adj(const Dense& a) {
  Dense result(a.columns, a.rows);
  for (int i = 0; i < a.rows; ++i) {
    for (int j = 0; j < a.columns; ++j) result(j, i) = std::conj(a(i, j));
  }
  return result;
}

inline Number trace(const Dense& a) {
  Number sum;
  for (int i = 0; i < a.rows; ++i) sum += a(i, i);
  return sum;
}

inline Dense unit(int size) {
  Dense one(size, size);
  for (int i = 0; i < size; ++i) one(i, i) = 1;
  return one;
}

// A product of rotations in each plane, from a generator that is the same on all ranks.
inline Dense random_element(int size, std::mt19937& generator) {
  Dense product = unit(size);
  std::normal_distribution<double> normal;
  for (int i = 0; i < size; ++i) {
    for (int j = 0; j < i; ++j) {
      const Number a{normal(generator), normal(generator)}, b{normal(generator), normal(generator)};
      const double length = std::sqrt(std::norm(a) + std::norm(b));
      Dense rotation = unit(size);
      rotation(i, i) = a / length;
      rotation(i, j) = b / length;
      rotation(j, i) = -std::conj(b) / length;
      rotation(j, j) = std::conj(a) / length;
      product = product * rotation;
    }
  }
  return product;
}

struct Whole {
  // Collective.
  Whole(const Field& field, int rows) : extents(field.lattice().domain.extents) {
    const Lattice& lattice = field.lattice();
    const int size = field.reals() / 2;
    std::vector<Number> all(volume(extents) * size);
    for (int i = 0; i < volume(lattice.domain.local); ++i) {
      const Coordinates x = coordinates_of(i, lattice.domain.local);
      field.get(
          lattice.layout.slot(x),
          reinterpret_cast<double*>(&all[std::size_t{1} * lattice.domain.global_index(x) * size]));
    }
    MPI_Allreduce(MPI_IN_PLACE, all.data(), static_cast<int>(2 * all.size()), MPI_DOUBLE, MPI_SUM,
                  lattice.domain.comm);
    for (auto first = all.begin(); first != all.end(); first += size) {
      sites.emplace_back(rows, size / rows, std::vector(first, first + size));
    }
  }

  const Dense& operator[](Coordinates x) const { return sites[wrapped(x, extents)]; }

  static std::int64_t wrapped(Coordinates x, const Coordinates& extents) {
    for (const int mu : axes) x[mu] = (x[mu] + extents[mu]) % extents[mu];
    return index_of(x, extents);
  }

  Coordinates extents;
  std::vector<Dense> sites;
};

inline Coordinates moved(Coordinates x, int mu, int steps = 1) {
  x[mu] += steps;
  return x;
}

// `at` takes global coordinates.
template <class Value>
void fill(Field& field, Value at) {
  const Domain& domain = field.lattice().domain;
  for (int i = 0; i < volume(domain.local); ++i) {
    const Coordinates x = coordinates_of(i, domain.local);
    const Dense value = at(coordinates_of(domain.global_index(x), domain.extents));
    field.set(field.lattice().layout.slot(x),
              reinterpret_cast<const double*>(value.elements.data()));
  }
  field.update_halo();
}

template <class Value>
auto mean_over(const Coordinates& extents, Value at) {
  decltype(at(extents)) sum{};
  for (int i = 0; i < volume(extents); ++i) sum += at(coordinates_of(i, extents));
  return sum / static_cast<double>(volume(extents));
}

class GaugeTransformation {
 public:
  GaugeTransformation(const Coordinates& extents, int size) : extents_(extents), size_(size) {
    std::mt19937 generator(size);
    while (std::ssize(elements_) < volume(extents))
      elements_.push_back(random_element(size, generator));
  }

  const Dense& operator[](const Coordinates& x) const {
    return elements_[Whole::wrapped(x, extents_)];
  }

  void apply(Links& links) const {
    for (const int mu : axes) {
      const Whole old(links[mu], size_);
      fill(links[mu],
           [&](const Coordinates& x) { return (*this)[x] * old[x] * adj((*this)[moved(x, mu)]); });
    }
  }

 private:
  Coordinates extents_;
  int size_;
  std::vector<Dense> elements_;
};

}  // namespace reference
