#include "lattice/statistics.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace lattice {

Estimate estimate(const std::vector<std::vector<double>>& chains) {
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
  return {mean, std::sqrt(2 * tau * variance / samples), tau, length < 50 * tau};
}

}  // namespace lattice
