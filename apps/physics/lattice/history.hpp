// The measurements of a run, as CSV and as a summary.
#pragma once

#include <string>
#include <vector>

namespace lattice {

struct Row {
  int sweep;
  int stream;
  std::vector<double> values;
};

struct History {
  std::vector<std::string> columns;
  int streams;
  std::vector<Row> rows;

  std::string header() const;
  std::string line(const Row& row) const;
  // Comment lines with each column's mean and error, over the sweeps after `discarded`.
  std::string summary(int discarded) const;
};

}  // namespace lattice
