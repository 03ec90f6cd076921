// All that a run needs to go on, in one LIME file for all streams. docs/lattice.md has the format.
#pragma once

#include "lattice/field.hpp"
#include "lattice/history.hpp"
#include "lattice/text.hpp"

namespace lattice {

struct Checkpoint {
  std::string path;
  Settings settings;  // Those that a resumed run must share.
  std::vector<Field*> fields;

  void write(std::uint64_t key, const History& history) const;
  // Fills the fields and the history's rows, and returns the key of the random numbers.
  std::uint64_t read(History& history) const;
};

}  // namespace lattice
