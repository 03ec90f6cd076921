// The measurements of a run, as CSV and as a summary.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "lattice/statistics.hpp"

namespace lattice {

struct Row {
  int sweep;
  int stream;
  std::vector<double> values;
};

// A quantity that belongs to the ensemble and not to one lattice: a function of the means of some
// columns, which are measured at the same sweeps.
struct Derived {
  std::string name;
  std::vector<std::string> columns;
  Function function;
  std::string excuse;  // Shown where the function gives NaN. If it is empty, nothing is.
};

// A last column of text.
struct Label {
  std::string column, value;
};

struct History {
  std::vector<std::string> columns;
  std::vector<Derived> derived;
  int streams;
  std::optional<Label> label;
  std::vector<Row> rows;

  std::string header() const;
  std::string line(const Row& row) const;
  // Comment lines with each column's mean and each derived quantity, and their errors, over the
  // sweeps after `discarded`. `range` says in words which rows those are.
  std::string summary(int discarded, const std::string& range) const;
};

}  // namespace lattice
