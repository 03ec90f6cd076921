// The mean of a Markov chain, with an error that allows for autocorrelation.
#pragma once

#include <functional>
#include <span>
#include <vector>

namespace lattice {

struct Estimate {
  double mean;
  double error;
  double tau;  // The integrated autocorrelation time in samples: 0.5 if they are independent.
  double tau_error;
  // The chains may be under 50 tau long, so the error may be too small. A short chain tends to find
  // too small a tau, so two of tau's errors are added to it.
  bool is_too_short;
};

// Independent chains of one length.
using Chains = std::vector<std::vector<double>>;

// The autocorrelation function is summed up to the first lag that is 6 tau.
Estimate estimate(const Chains& chains);

// Of a function of the means of several quantities that were measured together. The error is that
// of the function's linear approximation, which keeps their correlations.
using Function = std::function<double(std::span<const double> means)>;
Estimate estimate(const std::vector<Chains>& inputs, const Function& function);

}  // namespace lattice
