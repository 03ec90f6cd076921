#include "lattice/history.hpp"

#include <fmt/format.h>

#include <cmath>

#include "lattice/statistics.hpp"

namespace lattice {

std::string History::header() const {
  return fmt::format("sweep,{}{}\n", fmt::join(columns, ","), streams > 1 ? ",stream" : "");
}

std::string History::line(const Row& row) const {
  std::string text = std::to_string(row.sweep);
  for (const double value : row.values) {
    text += std::isnan(value) ? "," : fmt::format(",{:.12g}", value);
  }
  return text + (streams > 1 ? fmt::format(",{}\n", row.stream) : "\n");
}

std::string History::summary(int discarded) const {
  std::string text;
  for (std::size_t column = 0; column < columns.size(); ++column) {
    std::vector<std::vector<double>> chains(streams);
    for (const Row& row : rows) {
      const double value = row.values[column];
      if (row.sweep > discarded && !std::isnan(value)) chains[row.stream].push_back(value);
    }
    if (chains.front().size() < 2) continue;
    const Estimate found = estimate(chains);
    text += fmt::format("# {} = {:.8g} +- {:.2g}, tau {:.1f}{}\n", columns[column], found.mean,
                        found.error, found.tau,
                        found.is_too_short ? " (too few rows to trust the error)" : "");
  }
  if (text.empty()) return text;
  return fmt::format("# Means over sweeps {} to {}, with autocorrelation times in rows:\n{}",
                     discarded + 1, rows.back().sweep, text);
}

}  // namespace lattice
