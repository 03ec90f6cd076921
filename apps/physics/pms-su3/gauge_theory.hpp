// Pure SU(3) with the Wilson action: what a sweep is, and what is measured after it.
#pragma once

#include "su3/observables.hpp"

namespace su3 {

struct Parameters {
  double beta = 6;
  int overrelax = 4;
  Observables observables;
  int measure_every = 1;  // For loops, correlators and flow.
};

class GaugeTheory : public Theory {
 public:
  GaugeTheory(Links& links, const Kernels& kernels, Parameters parameters)
      : links_(links), kernels_(kernels), parameters_(std::move(parameters)) {}

  std::vector<Field*> fields() override { return fields_of(links_); }
  void sweep(Dice dice) override;
  std::vector<std::string> columns() const override { return parameters_.observables.columns(); }
  std::vector<Derived> derived() const override;
  std::vector<double> measure(int sweep) override;

 private:
  Links& links_;
  const Kernels& kernels_;
  Parameters parameters_;
};

}  // namespace su3
