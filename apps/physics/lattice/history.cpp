#include "lattice/history.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

namespace lattice {
namespace {

std::string as_csv_field(const std::string& text) {
  if (text.find_first_of(",\"\r\n#") == std::string::npos) return text;
  std::string field = "\"";
  for (const char letter : text) field.append(letter == '"' ? 2 : 1, letter);
  return field + '"';
}

Chains chains_of(const History& history, const std::string& name, int discarded) {
  const auto column = std::ranges::find(history.columns, name) - history.columns.begin();
  Chains chains(history.streams);
  for (const Row& row : history.rows) {
    const double value = row.values.at(column);
    if (row.sweep > discarded && !std::isnan(value)) chains[row.stream].push_back(value);
  }
  return chains;
}

std::size_t rows_in(const Chains& chains) { return chains.size() * chains.front().size(); }

std::string estimate_line(const std::string& name, const Estimate& found) {
  return fmt::format("# {} = {:.8g} +- {:.2g}, tau {:.2f} +- {:.2g}{}\n", name, found.mean,
                     found.error, found.tau, found.tau_error,
                     found.is_too_short ? " (too few rows to trust the error)" : "");
}

std::string derived_line(const History& history, const Derived& quantity, int discarded) {
  std::vector<Chains> inputs;
  inputs.reserve(quantity.columns.size());
  for (const std::string& column : quantity.columns) {
    inputs.push_back(chains_of(history, column, discarded));
  }
  const std::size_t rows = rows_in(inputs.front());
  if (rows == 0) return "";
  const Estimate found = estimate(inputs, quantity.function);
  if (!std::isfinite(found.mean)) {
    return quantity.excuse.empty() ? ""
                                   : fmt::format("# No {}: {}\n", quantity.name, quantity.excuse);
  }
  if (rows > 1) return estimate_line(quantity.name, found);
  return fmt::format("# {} = {:.8g} (too few rows for an error)\n", quantity.name, found.mean);
}

}  // namespace

std::string History::header() const {
  return fmt::format("sweep,{}{}{}\n", fmt::join(columns, ","), streams > 1 ? ",stream" : "",
                     label ? "," + label->column : "");
}

std::string History::line(const Row& row) const {
  std::string text = std::to_string(row.sweep);
  for (const double value : row.values) {
    text += std::isnan(value) ? "," : fmt::format(",{:.12g}", value);
  }
  if (streams > 1) text += fmt::format(",{}", row.stream);
  if (label) text += "," + as_csv_field(label->value);
  return text + "\n";
}

std::string History::summary(int discarded, const std::string& range) const {
  std::string text;
  for (const std::string& column : columns) {
    const Chains chains = chains_of(*this, column, discarded);
    if (rows_in(chains) > 1) text += estimate_line(column, estimate(chains));
  }
  for (const Derived& quantity : derived) text += derived_line(*this, quantity, discarded);
  if (text.empty()) return text;
  return fmt::format("# Means over {}, with autocorrelation times in rows:\n{}", range, text);
}

}  // namespace lattice
