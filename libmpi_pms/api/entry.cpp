#include "api/entry.hpp"

#include <cstdio>

#include "api/unsupported.hpp"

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
    case ErrorClass::tag: return MPI_ERR_TAG;
    case ErrorClass::topology: return MPI_ERR_TOPOLOGY;
    case ErrorClass::truncated: return MPI_ERR_TRUNCATE;
    case ErrorClass::type: return MPI_ERR_TYPE;
    case ErrorClass::unsupported: return MPI_ERR_UNSUPPORTED_OPERATION;
  }
  return MPI_ERR_INTERN;
}

CodedError coded(const std::exception& error) {
  if (const auto* ready = dynamic_cast<const CodedError*>(&error)) return *ready;
  if (const auto* ours = dynamic_cast<const Error*>(&error)) {
    return {code_of(ours->kind()), error.what()};
  }
  if (dynamic_cast<const std::bad_alloc*>(&error) != nullptr) {
    return {MPI_ERR_NO_MEM, "out of memory"};
  }
  return {MPI_ERR_INTERN, error.what()};
}

Ref<MPI_Comm> culprit(const CodedError& error, MPI_Comm comm) {
  if (error.comm()) return *error.comm();
  return Ref(Slot<MPI_Comm>::find(comm) != nullptr ? comm : MPI_COMM_WORLD);
}

}  // namespace

int report(const std::exception& error, MPI_Comm comm, const char* call) {
  const CodedError failure = coded(error);
  int code = failure.code();
  // Entry points are defined under their profiling names.
  const std::string message = formatted("{}: {}", call + 1, failure.what());
  const int status = code % 256 != 0 ? code % 256 : 1;
  if (running == nullptr) {
    std::fflush(nullptr);
    std::fprintf(stderr, "%s\n", message.c_str());
    std::_Exit(status);
  }

  const Ref<MPI_Comm> owner = culprit(failure, comm);
  const Errhandler handler = *owner->errhandler.slot();
  if (handler.fatal) running->job.abort(message, status);
  last_error.code = code;
  std::snprintf(last_error.message.data(), last_error.message.size(), "%s: %s",
                running->job.name().c_str(), message.c_str());
  if (handler.function != nullptr) {
    MPI_Comm handle = owner.slot().handle();
    handler.function(&handle, &code, call + 1, nullptr);
  }
  return failure.code();
}

std::string last_message_for(int code) {
  return code == last_error.code ? last_error.message.data() : "";
}

int refuse(const char* call) {
  return enter([] { fail(ErrorClass::unsupported, "PMS-MPI does not support this call"); }, call);
}

}  // namespace pms::api
