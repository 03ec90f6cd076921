// The frame of every entry point, in which exceptions become MPI errors.
#pragma once

#include <exception>

#include "api/objects.hpp"
#include "api/runtime.hpp"

namespace pms::api {

// An error that already has its MPI code, or belongs to another communicator than the call's.
class CodedError : public std::runtime_error {
 public:
  CodedError(int code, const std::string& cause, std::optional<Ref<Comm>> comm = std::nullopt)
      : std::runtime_error(cause), code_(code), comm_(std::move(comm)) {}
  // Carries a callback's exception through the library.
  explicit CodedError(std::exception_ptr thrown)
      : std::runtime_error("a function of the program has thrown an exception"),
        code_(MPI_ERR_OTHER),
        thrown_(std::move(thrown)) {}

  int code() const { return code_; }
  const std::optional<Ref<Comm>>& comm() const { return comm_; }
  const std::exception_ptr& thrown() const { return thrown_; }

 private:
  int code_;
  std::optional<Ref<Comm>> comm_;
  std::exception_ptr thrown_;
};

int code_of(ErrorClass kind);
CodedError coded(const std::exception& error);
// The value of the attribute MPI_LASTUSEDCODE.
extern int last_used_code;

// Passes the error to the communicator's handler, and returns its code if that returns.
[[gnu::cold]] int report(const std::exception& error, MPI_Comm comm, const char* call);
// The same with a given handler, which is told `handle`.
template <class Object>
[[gnu::cold]] int deliver(const std::exception& error, Errhandler handler, HandleOf<Object> handle,
                          const char* call);
// Entry points are defined under their profiling names, and a nonblocking collective runs through
// its blocking form.
const char* public_name(const char* call);
// The message of the last error that was reported, if it had this code.
std::string last_message_for(int code);

// A call that is not supported raises MPI_ERR_UNSUPPORTED_OPERATION on the handler of its own
// object. If that returns, the first refusal of each call is also printed, since many programs drop
// the code or only assert on it.
int refuse(const char* call, MPI_Comm comm = {});
// Ends the job, for a routine that has no way to return an error.
[[noreturn]] void refuse_fatally(const char* what);

// Holds the global lock for one call, if that is in use. Under MPI_THREAD_MULTIPLE a call that
// waits lets other threads in, and they may free its communicator and datatypes, so it keeps those
// alive too.
class CallGuard {
 public:
  explicit CallGuard(MPI_Comm comm = {}) {
    if (GlobalLock::guards_calls()) begin(comm);
  }
  CallGuard(const CallGuard&) = delete;
  CallGuard& operator=(const CallGuard&) = delete;
  ~CallGuard() {
    if (GlobalLock::guards_calls()) end();
  }

  // Until the end of this thread's call.
  static void keep_alive(Slot<Type>& type) {
    if (GlobalLock::is_enabled() && !type.is_predefined()) [[unlikely]]
      retain(type);
  }

 private:
  static constexpr std::uint64_t keeps_nothing = UINT64_MAX;

  void begin(MPI_Comm comm) {
    GlobalLock::take();
    if (GlobalLock::is_enabled()) keep(comm);
  }
  [[gnu::hot]] void end() const {
    if (first_type_use_ != keeps_nothing) release_kept();
    if (running != nullptr) running->messenger.on_return();
    GlobalLock::give();
  }
  void keep(MPI_Comm comm);
  void release_kept() const;
  static void retain(Slot<Type>& type);

  Slot<Comm>* comm_ = nullptr;
  std::uint64_t first_type_use_ = keeps_nothing;
};

// Notes the call that the program is in, and tells the observers of its start and its end.
class ObservedCall {
 public:
  [[gnu::always_inline]] explicit ObservedCall(Call call, bool is_resumed = false) {
    running->messenger.call = call;
    if (is_heard_) [[unlikely]]
      running->messenger.observers.tell(&Observer::on_call, call.name, is_resumed);
  }
  ObservedCall(const ObservedCall&) = delete;
  ObservedCall& operator=(const ObservedCall&) = delete;
  // A callback may have ended the runtime.
  [[gnu::always_inline]] ~ObservedCall() {
    if (is_heard_ && running != nullptr) [[unlikely]]
      running->messenger.observers.tell(&Observer::on_return);
  }

 private:
  bool is_heard_ = running->messenger.observers.are_listening();
};

// For the few calls that are legal before MPI_Init and after MPI_Finalize. At those times any
// thread may make them.
template <class Body>
int enter_at_any_time(Body body, const char* call = __builtin_FUNCTION()) {
  const GlobalLock lock(running == nullptr);
  try {
    body();
    return MPI_SUCCESS;
  } catch (const std::exception& error) {
    return report(error, MPI_Comm(), call);
  }
}

template <class Body>
[[gnu::always_inline]] inline int enter(MPI_Comm comm, Body body,
                                        const char* call = __builtin_FUNCTION()) {
  const CallGuard guard(comm);
  try {
    if (running == nullptr) fail_outside_runtime();
    const ObservedCall observed({call, bits_of(comm)});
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

// For a call on a window or a session, which have error handlers of their own.
template <class Object, class Body>
int enter_on(HandleOf<Object> handle, Body body, const char* call = __builtin_FUNCTION()) {
  const CallGuard guard;
  Slot<Object>* slot = Slot<Object>::find(handle);
  if (slot == nullptr || running == nullptr)
    return enter([handle] { unwrap<Object>(handle); }, call);
  const Ref kept(*slot);
  try {
    const ObservedCall observed({call, bits_of(handle)});
    body(**slot);
    return MPI_SUCCESS;
  } catch (const std::exception& error) {
    return deliver<Object>(error, *kept->errhandler.slot(), handle, call);
  }
}

// The handler of an open file, or else that of MPI_FILE_NULL.
Ref<Errhandler>& errhandler_of(MPI_File file);

template <class Body>
int enter_on_file(MPI_File file, Body body, const char* call = __builtin_FUNCTION()) {
  const CallGuard guard;
  if (running == nullptr) return enter([] {}, call);
  const Ref<Errhandler> handler = errhandler_of(file);
  try {
    const ObservedCall observed({call});
    body();
    return MPI_SUCCESS;
  } catch (const std::exception& error) {
    return deliver<OpenFile>(error, *handler.slot(), file, call);
  }
}

// The frame of a call that exists for several kinds of object. A datatype has no error handler.
template <class Object, class Body>
int enter_for([[maybe_unused]] HandleOf<Object> handle, Body body, const char* call) {
  if constexpr (std::is_same_v<Object, Type>) {
    return enter(body, call);
  } else if constexpr (std::is_same_v<Object, Comm>) {
    return enter(handle, body, call);
  } else if constexpr (std::is_same_v<Object, OpenFile>) {
    return enter_on_file(handle, body, call);
  } else {
    return enter_on<Object>(handle, [&body](Object& /*object*/) { body(); }, call);
  }
}

}  // namespace pms::api
