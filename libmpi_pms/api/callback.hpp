// How the library calls the program's functions: operators, error handlers, and the functions of
// attributes and generalized requests. Any of them may take locks, call MPI and throw.
#pragma once

#include "api/entry.hpp"

namespace pms::api {

// While it lives, this thread is outside the library, and any object may change or be freed.
class InCallback {
  struct SavedCall {
    ~SavedCall() {
      if (running != nullptr) running->messenger.call = call;
    }
    Call call = running != nullptr ? running->messenger.call : Call();
  };

  SavedCall saved_;
  GlobalLock::Released released_;
};

// The handle that a callback in Fortran is given.
template <class Object>
MPI_Fint to_fortran(HandleOf<Object> handle) {
  return face::number_of<Slot<Object>>(handle);
}

// What the function throws reaches the program's call unchanged, and no error handler sees it.
template <class Function, class... Arguments>
auto run_callback(Function function, Arguments... arguments) {
  const InCallback scope;
  try {
    return function(arguments...);
  } catch (...) {
    // Another language's exception, or the end of the thread, cannot be kept.
    if (!std::current_exception()) throw;
    throw CodedError(std::current_exception());
  }
}

// Throws unless the program's `function` has succeeded.
inline void check_callback(int code, const char* function) {
  if (code != MPI_SUCCESS) throw CodedError(code, formatted("{} returned {}", function, code));
}

}  // namespace pms::api
