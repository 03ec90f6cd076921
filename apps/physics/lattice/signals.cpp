#include "lattice/signals.hpp"

#include <array>
#include <atomic>
#include <csignal>

namespace lattice {
namespace {

// Any thread of the MPI library may run the handler.
std::atomic<int> checkpoint_wanted = 0, stop_wanted = 0;
static_assert(std::atomic<int>::is_always_lock_free);

void note(int signal) {
  struct sigaction action{};
  sigaction(signal, nullptr, &action);
  if (action.sa_handler == SIG_IGN) return;
  action = {};
  action.sa_handler = [](int number) {
    (number == SIGUSR1 ? checkpoint_wanted : stop_wanted) = number;
  };
  action.sa_flags = SA_RESTART;
  sigaction(signal, &action, nullptr);
}

}  // namespace

void note_checkpoint_signal() { note(SIGUSR1); }

void note_stop_signals() {
  note(SIGTERM);
  note(SIGINT);
}

Requests take_requests(MPI_Comm comm) {
  std::array notes{checkpoint_wanted.exchange(0), stop_wanted.load()};
  MPI_Allreduce(MPI_IN_PLACE, notes.data(), notes.size(), MPI_INT, MPI_MAX, comm);
  return {notes[0] != 0, notes[1]};
}

void leave_if_stopping(MPI_Comm comm) {
  int signal = stop_wanted;
  MPI_Allreduce(MPI_IN_PLACE, &signal, 1, MPI_INT, MPI_MAX, comm);
  if (signal != 0) throw Interruption(signal, "stopped in a measurement");
}

}  // namespace lattice
