// The signals with which a batch system or a user asks for a checkpoint. A handler only makes a
// note, and the ranks compare their notes at places where all of them can act.
#pragma once

#include "lattice/failure.hpp"

namespace lattice {

// The run has stopped because it was told to.
struct Interruption : Failure {
  Interruption(int number, const std::string& text) : Failure(text), signal(number) {}
  int signal;
};

// From now on, SIGUSR1 asks for a checkpoint.
void note_checkpoint_signal();
// From now on, SIGTERM and SIGINT ask for a checkpoint and then a stop.
void note_stop_signals();

struct Requests {
  bool checkpoint;  // Each request is reported once.
  int stop_signal;  // Or 0.
};
// What any rank of `comm` has been asked.
Requests take_requests(MPI_Comm comm);
// For a measurement that may outlast the time until SIGKILL. Throws an Interruption on all ranks
// of `comm` if one has been asked to stop.
void leave_if_stopping(MPI_Comm comm);

}  // namespace lattice
