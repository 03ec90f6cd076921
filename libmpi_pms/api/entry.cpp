#include "api/entry.hpp"

#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <set>
#include <stdexcept>

#include "api/callback.hpp"
#include "api/file_call.hpp"
#include "base/descriptor.hpp"
#include "base/stdio.hpp"
#include "base/system.hpp"

namespace pms::api {
namespace {

struct LastError {
  int code = MPI_SUCCESS;
  std::array<char, MPI_MAX_ERROR_STRING> message{};
};
thread_local LastError last_error;

// An error that belongs to no object goes to MPI_COMM_WORLD in MPI-3, and to MPI_COMM_SELF in
// MPI-4. Each face has programs of both kinds, so the other one serves if only it has been given a
// handler.
MPI_Comm default_owner() {
  MPI_Comm first = face::is_for_mpich ? MPI_COMM_SELF : MPI_COMM_WORLD;
  MPI_Comm second = face::is_for_mpich ? MPI_COMM_WORLD : MPI_COMM_SELF;
  return unwrap<Comm>(first).errhandler->fatal ? second : first;
}

Ref<Comm> culprit(const CodedError& error, MPI_Comm comm) {
  if (error.comm()) return *error.comm();
  return Ref<Comm>(Slot<Comm>::find(comm) != nullptr ? comm : default_owner());
}

// A datatype that a thread's call keeps alive.
struct TypeInUse {
  const void* thread;
  std::uint64_t serial;
  Ref<Type> type;
};

std::vector<TypeInUse>& types_in_use() {
  static auto& uses = *new std::vector<TypeInUse>;
  return uses;
}
// How many have ever been added.
std::uint64_t type_uses = 0;

[[gnu::noinline]] void release_types(std::uint64_t first_serial) {
  std::erase_if(types_in_use(), [first_serial](const TypeInUse& use) {
    return use.thread == this_thread() && use.serial >= first_serial;
  });
}

}  // namespace

[[gnu::hot]] void CallGuard::keep(MPI_Comm comm) {
  first_type_use_ = type_uses;
  comm_ = Slot<Comm>::find(comm);
  if (comm_ != nullptr) comm_->retain();
}

[[gnu::hot]] void CallGuard::release_kept() const {
  if (comm_ != nullptr) comm_->release();
  if (first_type_use_ != type_uses) release_types(first_type_use_);
}

void CallGuard::retain(Slot<Type>& type) {
  std::vector<TypeInUse>& uses = types_in_use();
  // A collective checks the same datatype for each of its blocks.
  if (!uses.empty() && uses.back().thread == this_thread() && &uses.back().type.slot() == &type)
    return;
  uses.push_back({this_thread(), type_uses++, Ref(type)});
}

CodedError coded(const std::exception& error) {
  release_reserve();
  if (const auto* ready = dynamic_cast<const CodedError*>(&error)) return *ready;
  if (const auto* ours = dynamic_cast<const Error*>(&error)) {
    return {code_of(ours->kind()), error.what()};
  }
  if (dynamic_cast<const std::bad_alloc*>(&error) != nullptr ||
      dynamic_cast<const std::length_error*>(&error) != nullptr) {
    return {MPI_ERR_NO_MEM, "out of memory" + advice_on_limits(ENOMEM)};
  }
  return {MPI_ERR_INTERN, error.what()};
}

const char* public_name(const char* call) {
  return (running != nullptr && running->deferring_call != nullptr ? running->deferring_call
                                                                   : call) +
         1;
}

template <class Object>
int deliver(const std::exception& error, Errhandler handler, HandleOf<Object> handle,
            const char* call) {
  if (const std::exception_ptr thrown = coded(error).thrown()) std::rethrow_exception(thrown);
  const int result = coded(error).code();
  int code = result;
  const std::string message = formatted("{}: {}", public_name(call), coded(error).what());
  const int status = code % 256 != 0 ? code % 256 : 1;
  if (running == nullptr && handler.fatal) {
    flush_before_exit(message + "\n", status);
    std::_Exit(status);
  }
  if (handler.fatal) running->job.abort(message, status);
  last_error.code = code;
  std::snprintf(last_error.message.data(), last_error.message.size(), "%s%s",
                running != nullptr ? (running->job.name() + ": ").c_str() : "", message.c_str());
  renew_reserve();
  if (handler.function != nullptr) {
    MPI_Fint number = handler.takes_numbers ? to_fortran<Object>(handle) : 0;
    const char* name = public_name(call);
    const InCallback scope;
    handler.function(handler.takes_numbers ? static_cast<void*>(&number) : &handle, &code, name,
                     nullptr);
  }
  return result;
}
template int deliver<Comm>(const std::exception&, Errhandler, MPI_Comm, const char*);
template int deliver<OpenFile>(const std::exception&, Errhandler, MPI_File, const char*);
template int deliver<Window>(const std::exception&, Errhandler, MPI_Win, const char*);
template int deliver<Session>(const std::exception&, Errhandler, MPI_Session, const char*);

int report(const std::exception& error, MPI_Comm comm, const char* call) {
  if (running == nullptr) return deliver<Comm>(error, Errhandler{true}, {}, call);
  // The nonblocking call reports it, once collectives that its handler makes are no longer
  // deferred.
  if (running->deferring_call != nullptr) throw coded(error);
  const Ref<Comm> owner = culprit(coded(error), comm);
  return deliver<Comm>(error, *owner->errhandler.slot(), owner.slot().handle(), call);
}

std::string last_message_for(int code) {
  return code == last_error.code ? last_error.message.data() : "";
}

int refuse(const char* call, MPI_Comm comm) {
  static auto& announced = *new std::set<std::string>;
  const GlobalLock lock;
  const Error refusal(ErrorClass::unsupported, "PMS-MPI does not support this call");
  const int code = report(refusal, comm, call);
  if (!announced.insert(call).second) return code;
  const std::string line = formatted("{}{}: {}, and has returned an error\n",
                                     running != nullptr ? running->job.name() + ": " : "",
                                     public_name(call), refusal.what());
  // Another thread may hold the lock of stderr.
  write_all(STDERR_FILENO, line);
  return code;
}

void refuse_fatally(const char* what) {
  // A call's name has the P of its profiling form in front.
  deliver<Comm>(Error(ErrorClass::unsupported, "PMS-MPI does not support this"), Errhandler{true},
                MPI_COMM_NULL, formatted("P{}", what).c_str());
  std::abort();
}

}  // namespace pms::api
