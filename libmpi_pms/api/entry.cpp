#include "api/entry.hpp"

#include <cerrno>
#include <cstdio>
#include <stdexcept>

#include "api/callback.hpp"
#include "api/file_call.hpp"
#include "base/stdio.hpp"
#include "base/system.hpp"

namespace pms::api {
namespace {

struct LastError {
  int code = MPI_SUCCESS;
  std::array<char, MPI_MAX_ERROR_STRING> message{};
};
thread_local LastError last_error;

int code_of(ErrorClass kind) {
  switch (kind) {
    case ErrorClass::argument: return MPI_ERR_ARG;
    case ErrorClass::buffer: return MPI_ERR_BUFFER;
    case ErrorClass::communicator: return MPI_ERR_COMM;
    case ErrorClass::count: return MPI_ERR_COUNT;
    case ErrorClass::dimensions: return MPI_ERR_DIMS;
    case ErrorClass::group: return MPI_ERR_GROUP;
    case ErrorClass::info: return MPI_ERR_INFO;
    case ErrorClass::info_key: return MPI_ERR_INFO_KEY;
    case ErrorClass::info_missing_key: return MPI_ERR_INFO_NOKEY;
    case ErrorClass::info_value: return MPI_ERR_INFO_VALUE;
    case ErrorClass::keyval: return MPI_ERR_KEYVAL;
    case ErrorClass::no_memory: return MPI_ERR_NO_MEM;
    case ErrorClass::operation: return MPI_ERR_OP;
    case ErrorClass::other: return MPI_ERR_OTHER;
    case ErrorClass::rank: return MPI_ERR_RANK;
    case ErrorClass::request: return MPI_ERR_REQUEST;
    case ErrorClass::root: return MPI_ERR_ROOT;
    case ErrorClass::session: return MPI_ERR_SESSION;
    case ErrorClass::tag: return MPI_ERR_TAG;
    case ErrorClass::topology: return MPI_ERR_TOPOLOGY;
    case ErrorClass::truncated: return MPI_ERR_TRUNCATE;
    case ErrorClass::type: return MPI_ERR_TYPE;
    case ErrorClass::unsupported: return MPI_ERR_UNSUPPORTED_OPERATION;
    case ErrorClass::access: return MPI_ERR_ACCESS;
    case ErrorClass::access_mode: return MPI_ERR_AMODE;
    case ErrorClass::bad_file: return MPI_ERR_BAD_FILE;
    case ErrorClass::file: return MPI_ERR_FILE;
    case ErrorClass::file_exists: return MPI_ERR_FILE_EXISTS;
    case ErrorClass::io: return MPI_ERR_IO;
    case ErrorClass::no_space: return MPI_ERR_NO_SPACE;
    case ErrorClass::no_such_file: return MPI_ERR_NO_SUCH_FILE;
    case ErrorClass::not_same: return MPI_ERR_NOT_SAME;
    case ErrorClass::quota: return MPI_ERR_QUOTA;
    case ErrorClass::read_only: return MPI_ERR_READ_ONLY;
    case ErrorClass::representation: return MPI_ERR_UNSUPPORTED_DATAREP;
    case ErrorClass::assertion: return MPI_ERR_ASSERT;
    case ErrorClass::displacement: return MPI_ERR_DISP;
    case ErrorClass::lock_type: return MPI_ERR_LOCKTYPE;
    case ErrorClass::rma_attach: return MPI_ERR_RMA_ATTACH;
    case ErrorClass::rma_flavor: return MPI_ERR_RMA_FLAVOR;
    case ErrorClass::rma_range: return MPI_ERR_RMA_RANGE;
    case ErrorClass::rma_shared: return MPI_ERR_RMA_SHARED;
    case ErrorClass::rma_sync: return MPI_ERR_RMA_SYNC;
    case ErrorClass::size: return MPI_ERR_SIZE;
    case ErrorClass::window: return MPI_ERR_WIN;
  }
  return MPI_ERR_INTERN;
}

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

}  // namespace pms::api
