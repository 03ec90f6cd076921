#include "api/runtime.hpp"

#include <unistd.h>

#include <cstdlib>

#include "api/entry.hpp"
#include "api/interfaces.hpp"
#include "api/predefined.hpp"
#include "base/stdio.hpp"
#include "collective/distribution.hpp"
#include "job/streams.hpp"
#include "observers/observers.hpp"

namespace pms::api {

Runtime* running = nullptr;

namespace {

int users = 0;
bool has_ended = false, is_exiting = false, has_exit_handler = false;

std::string describe_call(const Call& call) {
  auto* comm = Slot<Comm>::find(handle_with_bits<MPI_Comm>(call.context));
  auto* window = Slot<Window>::find(handle_with_bits<MPI_Win>(call.context));
  const Team* team = comm != nullptr     ? (*comm)->team.get()
                     : window != nullptr ? &(*window)->rma.team()
                                         : nullptr;
  const std::string locks = running->windows.describe_locks();
  return public_name(call.name) + (team != nullptr ? " on " + team->label() : "") +
         (locks.empty() ? "" : " (" + locks + ")");
}

void start_observers(Messenger& messenger) {
  const Job& job = messenger.job();
  passes_open_mpis = face::is_for_open_mpi && !job.plan().strict;
  passes_mpichs = face::is_for_mpich && !job.plan().strict;
  if (job.plan().strict) messenger.observers.add(make_agreement_check());
  if (Profile* profile = job.profile()) messenger.observers.add(make_profiler(*profile));
  messenger.observers.add_for_long_sleeps(make_wait_reporter(messenger, describe_call));
}

void start_runtime() {
  start_interface(!face::is_for_mpich      ? Interface::open_mpi
                  : !face::is_for_open_mpi ? Interface::mpich
                                           : Interface::standard);
  auto runtime = std::make_unique<Runtime>();
  predefine_handles(runtime->messenger);
  prepare_streams(runtime->job);
  start_observers(runtime->messenger);
  runtime->job.report(Stage::initialized);
  running = runtime.release();
}

// The barrier moves along any message that is still leaving. After it a rank needs nothing from the
// others, except that they go on forwarding until it has come through the barrier too.
void leave_job() {
  flush_streams();
  running->messenger.call = {running->messenger.call.name};
  running->job.wait_report().is_finalizing = true;
  running->messenger.wait_until([] { return running->link->is_settled(); });
  Team everyone(Communicator::private_world(running->messenger));
  const Team::Internal internal(everyone);
  barrier(everyone);
  running->messenger.stop_progress_thread();
  running->link->leave();
}

void dismantle() {
  running->messenger.observers = {};
  running->job.report(Stage::finalized);
  has_ended = true;
  delete std::exchange(running, nullptr);
}

// For the second part of a call.
int resume(void (*body)(), const char* call) {
  const GlobalLock lock;
  const ObservedCall observed({call}, true);
  return enter(body, call);
}

int end_runtime(const char* call) {
  const int code = resume(leave_job, call);
  return code != MPI_SUCCESS ? code : enter_at_any_time(dismantle, call);
}

// A process that fails, or is a child of the rank, does not wait for the others.
void end_at_exit(int status, void* process) {
  if (status != 0 || reinterpret_cast<std::intptr_t>(process) != getpid()) return;
  is_exiting = true;
  if (running != nullptr && users == 0) end_runtime("PMPI_Session_finalize");
}

}  // namespace

void acquire_runtime(int thread_level) {
  if (has_ended)
    fail(ErrorClass::other,
         "MPI_Finalize has ended this process's part in the job; begin a session before it, and "
         "keep that open");
  if (thread_level == MPI_THREAD_MULTIPLE) GlobalLock::enable();
  if (running == nullptr) {
    start_runtime();
    running->thread_level = thread_level;
  }
  ++users;
}

int release_runtime(User user, const char* call) {
  const GlobalLock lock;
  if (--users == 0 && (user == User::world || is_exiting)) return end_runtime(call);
  if (user == User::session && !std::exchange(has_exit_handler, true))
    on_exit(end_at_exit, reinterpret_cast<void*>(std::intptr_t{getpid()}));
  // Other ranks may wait for what has not left yet, and this one may not call again before it
  // exits.
  static constexpr auto has_sent_all = [] {
    return !running->messenger.has_backlog() && running->link->is_settled();
  };
  return resume([] { running->messenger.wait_until(has_sent_all); }, call);
}

void fail_outside_runtime() {
  fail(ErrorClass::other, "called {}", has_ended ? "after MPI_Finalize" : "before MPI_Init");
}

}  // namespace pms::api
