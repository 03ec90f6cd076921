// The mean of a Markov chain, with an error that allows for autocorrelation.
#pragma once

#include <vector>

namespace lattice {

struct Estimate {
  double mean;
  double error;
  double tau;  // The integrated autocorrelation time in samples: 0.5 if they are independent.
  bool is_too_short;  // The chains are under 50 tau long, so the error may be too small.
};

// From independent chains of one length, at least 2. The autocorrelation function is summed up to
// the first lag that is 6 tau.
Estimate estimate(const std::vector<std::vector<double>>& chains);

}  // namespace lattice
