// The bosonic MSSM as a Markov chain: what a sweep is, and what is measured after it.
#pragma once

#include <cmath>

#include "mssm/kernels.hpp"

namespace mssm {

struct Parameters {
  Couplings couplings;
  int overrelax = 4;
  double runaway = 200;  // The run stops when a scalar's mean of hopping |phi|^2 passes this.
};

class MatterTheory : public Theory {
 public:
  MatterTheory(Fields& fields, const Kernels& kernels, const Parameters& parameters)
      : fields_(fields), kernels_(kernels), parameters_(parameters) {}

  std::vector<Field*> fields() override { return fields_.all(); }
  void sweep(Dice dice) override;
  std::vector<std::string> columns() const override;
  std::vector<double> measure(int sweep) override;
  void judge(int sweep, const std::vector<double>& values) const override;

 private:
  using Table = std::vector<std::pair<std::string, double>>;
  Table tabulate(const Measurement& measurement) const;

  Fields& fields_;
  const Kernels& kernels_;
  Parameters parameters_;
  // Of the latest sweep: NaN for a kind of pass that it did not have.
  std::array<double, scalars.size()> heatbath_acceptance_{NAN, NAN, NAN, NAN, NAN};
  std::array<double, scalars.size()> overrelax_acceptance_ = heatbath_acceptance_;
};

}  // namespace mssm
