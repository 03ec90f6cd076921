// Runs a theory: sweeps, measurements on standard output, streams, checkpoints and the summary.
#pragma once

#include "lattice/checkpoint.hpp"
#include "lattice/theory.hpp"

namespace lattice {

struct Schedule {
  // These come first, on stream 0 alone, which then copies its lattice to the others. Without them,
  // the summary leaves out the first fifth of the sweeps.
  std::optional<int> thermalise;
  int sweeps = 100;
  std::string checkpoint;
  int checkpoint_every = 100;
  bool resume = false;
};

// Of the sweeps that this job has made, without measurements and files.
struct Cost {
  double sites = 0;  // Times the sweeps, over all streams.
  double seconds = 0;
  double share_in_halos = 0;  // The mean over the ranks.
};

class Chain {
 public:
  // A resumed run must have the same `settings`. Fails if another job is using the checkpoint, or
  // if it would replace a file.
  Chain(Theory& theory, const Schedule& schedule, Settings settings);

  // From the theory's fields as they are and with this key, unless the run resumes. Fails before
  // the first sweep if the checkpoint cannot be written.
  Cost run(std::uint64_t key);

 private:
  void sweep(int number, std::uint64_t key);
  void measure(int sweep);
  void copy_to_all_streams();
  int working_streams(int sweep) const { return sweep <= thermalise_ ? 1 : domain_.streams; }

  Theory& theory_;
  Schedule schedule_;
  int thermalise_;
  Checkpoint checkpoint_;
  Lattice& lattice_;
  const Domain& domain_;
  History history_;
  Cost cost_;
  double seconds_in_halos_ = 0;
};

}  // namespace lattice
