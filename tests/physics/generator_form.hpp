// The MSSM's potential as textbooks write it: derivatives of W, and sums over generators.
#pragma once

#include "mssm/model.hpp"
#include "reference.hpp"

namespace reference {

// Half the Pauli or Gell-Mann matrices.
inline std::vector<Dense> generators(int size) {
  std::vector<Dense> all;
  for (int i = 1; i < size; ++i) {
    for (int j = 0; j < i; ++j) {
      for (const Number z : {Number(0.5, 0), Number(0, 0.5)}) {
        all.emplace_back(size, size);
        all.back()(i, j) = z;
        all.back()(j, i) = std::conj(z);
      }
    }
    all.emplace_back(size, size);
    for (int j = 0; j <= i; ++j) all.back()(j, j) = (j < i ? 1 : -i) / std::sqrt(2.0 * i * (i + 1));
  }
  return all;
}

// By mssm::Scalar, with U and D as antitriplets.
using Site = std::vector<Dense>;

// top (Q U).Hu - bottom (Q D).Hd + mixing Hu.Hd
inline Number trilinear(const Site& site, double top, double bottom, double mixing) {
  using namespace mssm;
  const auto dot = [](const Dense& a, const Dense& b) {
    return a(0, 0) * b(0, 1) - a(0, 1) * b(0, 0);
  };
  const auto with_q = [&](const Dense& right) { return Dense(1, 3, right.elements) * site[q]; };
  return top * dot(with_q(site[u]), site[hu]) - bottom * dot(with_q(site[d]), site[hd]) +
         mixing * dot(site[hu], site[hd]);
}

// W is linear in each component, so a difference is its derivative.
inline double f_terms(Site site, const mssm::Couplings& c) {
  double sum = 0;
  const Number w = trilinear(site, c.yt, c.yb, c.mu);
  for (Dense& field : site) {
    for (Number& component : field.elements) {
      component += 1;
      sum += std::norm(trilinear(site, c.yt, c.yb, c.mu) - w);
      component -= 1;
    }
  }
  return sum;
}

inline double d_terms(const Site& site, const mssm::Couplings& c) {
  using namespace mssm;
  double sum = 0;
  for (const Dense& t : generators(2)) {
    Number charge;
    for (const Scalar s : {hu, hd, q}) {
      for (int colour = 0; colour < site[s].rows; ++colour) {
        const Dense doublet(2, 1, {site[s](colour, 0), site[s](colour, 1)});
        charge += trace(adj(doublet) * t * doublet);
      }
    }
    sum += c.g2 / 2 * std::norm(charge);
  }
  for (const Dense& t : generators(3)) {
    Dense anti = t;
    for (Number& z : anti.elements) z = -std::conj(z);
    sum += c.gs2 / 2 *
           std::norm(trace(adj(site[q]) * t * site[q]) + trace(adj(site[u]) * anti * site[u]) +
                     trace(adj(site[d]) * anti * site[d]));
  }
  return sum;
}

inline double soft_terms(const Site& site, const mssm::Couplings& c) {
  double sum = 2 * trilinear(site, c.at, c.ab, c.b).real();
  for (const mssm::Scalar s : mssm::scalars) {
    if (c.scalar[s]) sum += c.scalar[s]->mass2 * trace(adj(site[s]) * site[s]).real();
  }
  return sum;
}

}  // namespace reference
