// All that a run needs to go on, in one LIME file for all streams. docs/lattice.md has the format.
#pragma once

#include <chrono>
#include <memory>

#include "lattice/field.hpp"
#include "lattice/history.hpp"
#include "lattice/input.hpp"
#include "lattice/text.hpp"

namespace files {
class Lock;
}

namespace lattice {

// What a run was asked to do.
struct Description {
  // Those that a resumed run must share. One that is added later must be left out while it has its
  // default, or earlier checkpoints are refused.
  Settings settings;
  // What else the program needs to go on with no options, in a form of its own. A resumed run may
  // change it. Version 1 has none.
  std::string plan;
};

// Where a chain is.
struct Position {
  std::uint64_t key = 0;  // Of the random numbers.
  int origin = 0;         // The number of the starting lattice.
  int made = 0;           // Sweeps since then. The random numbers depend on this, not on `origin`.

  int sweep() const { return origin + made; }
};

// A damaged checkpoint is still one. The first of these is not collective.
bool is_checkpoint(const std::string& path);
bool is_checkpoint(Input& file);
// Not collective. Fails if writing `output` would destroy a checkpoint: the run's own, which need
// not exist yet, or any other.
void check_spares_checkpoints(const std::string& output, const std::string& own);
// Fails unless the file is a checkpoint of that program.
Description description_in(const std::string& path, const std::string& program);
// The name for this copy of the job. A run that is to resume keeps the name as given only if the
// checkpoint of that name states that this copy wrote it.
std::string checkpoint_of_copy(const std::string& path, bool resumes);
// Whether a run that was given --resume finds its checkpoint. If not, it tells the user that the
// run starts from the beginning.
bool finds_checkpoint(const std::string& path);

struct Checkpoint {
  // The ranks of a job that has just been killed take a moment to let go of their locks.
  static constexpr std::chrono::seconds patience{2};

  std::string path;
  Description description;
  std::vector<Field*> fields;
  int keeper = 0;                     // The file stays on the host where it was found.
  std::shared_ptr<files::Lock> lock;  // On the keeper.

  // Keeps other jobs from it for as long as this lives. A new run fails if the file exists.
  void claim(bool resumes);
  // Fails now if write() would, as far as can be told.
  void check_can_write() const;
  // The history may lack the rows of the latest sweep.
  void write(const Position& position, const History& history) const;
  // Fills the fields and the history's rows.
  Position read(History& history) const;
};

}  // namespace lattice
