// Runs a theory: sweeps, measurements on standard output, streams, checkpoints and the summary.
#pragma once

#include "lattice/checkpoint.hpp"
#include "lattice/cost.hpp"
#include "lattice/theory.hpp"

namespace lattice {

struct Schedule {
  // These come first, on stream 0 alone, which then copies its lattice to the others. Without them,
  // the summary leaves out the first fifth of the sweeps.
  std::optional<int> thermalise;
  int sweeps = 100;
  std::string checkpoint;
  int checkpoint_every = 100;
  bool resume = false;  // From a checkpoint that exists.
};

// Saves some of a chain's lattices. Sweeps have the numbers that the output shows.
class Archive {
 public:
  virtual ~Archive() = default;

  virtual bool is_due(int sweep) const = 0;
  // Fails unless all that are due after one sweep and up to another can be saved.
  virtual void prepare(int after, int last) = 0;
  virtual void save(int sweep) = 0;
  // For the sweep of a checkpoint, whose job may have been killed before it had saved.
  virtual void save_if_missing(int sweep) = 0;
};

class Chain {
 public:
  // A resumed run must have the same settings. Fails if another job is using the checkpoint, or if
  // it would replace a file.
  Chain(Theory& theory, const Schedule& schedule, Description description);

  // From the theory's fields as they are and from `start`, unless the run resumes. Fails before the
  // first sweep if a file cannot be written. Throws an Interruption if a signal stops it.
  Cost run(const Position& start, Archive* archive = nullptr);
  const Position& position() const { return position_; }
  // Whether the run was resumed at its end, and had nothing to add.
  bool was_finished() const { return was_finished_; }

 private:
  void prepare();
  void sweep(CostMeter& meter);
  // Measures, and then writes the files that are due.
  void record(bool saves);
  // False if a signal has cut it short.
  bool measure();
  bool is_measured() const;
  bool is_archived() const;
  int working_streams() const { return position_.made <= thermalise_ ? 1 : domain_.streams; }

  Theory& theory_;
  Schedule schedule_;
  int thermalise_, total_;
  Checkpoint checkpoint_;
  Lattice& lattice_;
  const Domain& domain_;
  History history_;
  Position position_;
  Archive* archive_ = nullptr;
  bool was_finished_ = false;
};

}  // namespace lattice
