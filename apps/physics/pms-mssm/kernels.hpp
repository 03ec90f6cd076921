// What pms-mssm does to its fields, compiled for each kind of vector.
#pragma once

#include "lattice/theory.hpp"
#include "mssm/model.hpp"

namespace mssm {

// All are means over the sites.
struct Measurement {
  struct OfScalar {
    double length2 = 0;  // |phi|^2
    double hopping = 0;  // Re phi(x)^+ U phi(x + mu), also over the directions.
    double scaling = 0;  // phi dS/dphi for each real component, whose expectation is 1.
  };

  double plaquette3 = 1, plaquette2 = 1;
  std::array<OfScalar, scalars.size()> scalar;
  double f_terms = 0, d_terms = 0, soft_terms = 0;
  double action = 0;
};

// Of one pass, as means over the sites.
struct Outcome {
  std::array<double, scalars.size()> acceptance{};
  double action_change = 0;  // The sum of what each accepted move took its own change to be.
};

class Kernels {
 public:
  // For the vectors that choose_simd() has chosen.
  static std::unique_ptr<Kernels> make();
  virtual ~Kernels() = default;

  virtual int lanes() const = 0;
  virtual void randomise(Fields& fields, Dice dice) const = 0;
  // One pass over each field that is on.
  virtual Outcome update(Fields& fields, const Couplings& couplings, Pass pass,
                         Dice& dice) const = 0;
  virtual Measurement measure(const Fields& fields, const Couplings& couplings) const = 0;
};

}  // namespace mssm
