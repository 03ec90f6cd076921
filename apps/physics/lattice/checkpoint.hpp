// All that a run needs to go on, in one LIME file for all streams. docs/lattice.md has the format.
#pragma once

#include <memory>

#include "lattice/field.hpp"
#include "lattice/history.hpp"
#include "lattice/text.hpp"

namespace files {
class Lock;
}

namespace lattice {

// Not collective. A damaged checkpoint is still one.
bool is_checkpoint(const std::string& path);
// Not collective. Fails if writing `output` would destroy a checkpoint: the run's own, which need
// not exist yet, or any other.
void check_spares_checkpoints(const std::string& output, const std::string& own);

struct Checkpoint {
  std::string path;
  // Those that a resumed run must share. One that is added later must be left out while it has its
  // default, or earlier checkpoints are refused.
  Settings settings;
  std::vector<Field*> fields;
  std::shared_ptr<files::Lock> lock;  // On rank 0.

  // Keeps other jobs from it for as long as this lives. A new run fails if the file exists.
  void claim(bool resumes);
  // Fails now if write() would, as far as can be told.
  void check_can_write() const;
  void write(std::uint64_t key, const History& history) const;
  // Fills the fields and the history's rows, and returns the key of the random numbers.
  std::uint64_t read(History& history) const;
};

}  // namespace lattice
