#include "lattice/statistics.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace lattice {

Estimate estimate(const Chains& chains) {
  const int length = static_cast<int>(chains.front().size());
  const double samples = static_cast<double>(chains.size()) * length;
  double mean = 0;
  for (const auto& chain : chains) mean += std::accumulate(chain.begin(), chain.end(), 0.0);
  mean /= samples;

  const auto covariance = [&](int lag) {
    double sum = 0;
    for (const auto& chain : chains) {
      for (int i = lag; i < length; ++i) sum += (chain[i] - mean) * (chain[i - lag] - mean);
    }
    return sum / static_cast<double>(chains.size() * (length - lag));
  };
  const double variance = covariance(0);
  double tau = 0.5;
  int window = 0;
  while (variance > 0 && window < 6 * tau && window + 1 < length / 2) {
    tau += covariance(++window) / variance;
  }
  // Measuring from the sample's own mean biases the sum down by this factor.
  tau = std::max(0.5, tau) * (1 + (2 * window + 1) / samples);
  // Madras and Sokal's estimate.
  const double tau_error = tau * std::sqrt(2 * (2 * window + 1) / samples);
  return {mean, std::sqrt(2 * tau * variance / samples), tau, tau_error,
          length < 50 * (tau + 2 * tau_error)};
}

Estimate estimate(const std::vector<Chains>& inputs, const Function& function) {
  std::vector<double> means, steps;
  for (const Chains& input : inputs) {
    const Estimate found = estimate(input);
    means.push_back(found.mean);
    steps.push_back(1e-3 * found.error);
  }
  const double value = function(means);

  Chains linear(inputs.front().size(), std::vector<double>(inputs.front().front().size()));
  for (std::size_t k = 0; k < inputs.size(); ++k) {
    if (steps[k] == 0) continue;
    std::vector<double> moved = means;
    moved[k] += steps[k];
    const double slope = (function(moved) - value) / steps[k];
    for (std::size_t chain = 0; chain < linear.size(); ++chain) {
      for (std::size_t i = 0; i < linear[chain].size(); ++i) {
        linear[chain][i] += slope * (inputs[k][chain][i] - means[k]);
      }
    }
  }
  Estimate found = estimate(linear);
  found.mean = value;
  return found;
}

}  // namespace lattice
