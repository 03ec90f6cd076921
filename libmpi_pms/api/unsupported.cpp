#include "api/unsupported.hpp"

#include <unistd.h>

#include <set>

#include "api/entry.hpp"
#include "base/descriptor.hpp"

namespace pms::api {
namespace {

Error refusal() { return {ErrorClass::unsupported, "PMS-MPI does not support this call"}; }

int announce(int code, const char* call) {
  static auto& announced = *new std::set<std::string>;
  if (!announced.insert(call).second) return code;
  const std::string line = formatted("{}{}: {}, and has returned an error\n",
                                     running != nullptr ? running->job.name() + ": " : "",
                                     public_name(call), refusal().what());
  // Another thread may hold the lock of stderr.
  write_all(STDERR_FILENO, line);
  return code;
}

}  // namespace

int refuse(const char* call, MPI_Comm comm) {
  const GlobalLock lock;
  return announce(report(refusal(), comm, call), call);
}

void refuse_fatally(const char* what) {
  // A call's name has the P of its profiling form in front.
  deliver<Comm>(Error(ErrorClass::unsupported, "PMS-MPI does not support this"), Errhandler{true},
                MPI_COMM_NULL, formatted("P{}", what).c_str());
  std::abort();
}

}  // namespace pms::api
