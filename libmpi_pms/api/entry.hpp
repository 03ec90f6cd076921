// The frame of every entry point, in which exceptions become MPI errors.
#pragma once

#include "api/objects.hpp"
#include "api/runtime.hpp"
#include "api/stopwatch.hpp"

namespace pms::api {

// An error that already has its MPI code, or belongs to another communicator than the call's.
class CodedError : public std::runtime_error {
 public:
  CodedError(int code, const std::string& cause, std::optional<Ref<MPI_Comm>> comm = std::nullopt)
      : std::runtime_error(cause), code_(code), comm_(std::move(comm)) {}

  int code() const { return code_; }
  const std::optional<Ref<MPI_Comm>>& comm() const { return comm_; }

 private:
  int code_;
  std::optional<Ref<MPI_Comm>> comm_;
};

// Passes the error to the communicator's handler, and returns its code if that returns.
[[gnu::cold]] int report(const std::exception& error, MPI_Comm comm, const char* call);
// The same with a given handler, which is told `handle`.
[[gnu::cold]] int deliver(const std::exception& error, Errhandler handler, void* handle,
                          const char* call);
// Entry points are defined under their profiling names, and a nonblocking collective runs through
// its blocking form.
const char* public_name(const char* call);
// The message of the last error that was reported, if it had this code.
std::string last_message_for(int code);

// For the few calls that are legal before MPI_Init and after MPI_Finalize.
template <class Body>
int enter_at_any_time(Body body, const char* call = __builtin_FUNCTION()) {
  const Turn turn;
  try {
    body();
    return MPI_SUCCESS;
  } catch (const std::exception& error) {
    return report(error, MPI_COMM_WORLD, call);
  }
}

template <class Body>
[[gnu::always_inline]] inline int enter(MPI_Comm comm, Body body,
                                        const char* call = __builtin_FUNCTION()) {
  const Turn turn;
  try {
    if (running == nullptr) fail_outside_runtime();
    running->messenger.call = {call, comm};
    const Stopwatch stopwatch(running->tally, call);
    body();
    return MPI_SUCCESS;
  } catch (const std::exception& error) {
    return report(error, comm, call);
  }
}

template <class Body>
[[gnu::always_inline]] inline int enter(Body body, const char* call = __builtin_FUNCTION()) {
  return enter(MPI_Comm(), body, call);
}

}  // namespace pms::api
