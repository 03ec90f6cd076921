// The launcher's signals, read from a descriptor instead of handled.
#pragma once

#include <optional>
#include <string>

#include "base/descriptor.hpp"

namespace pms {

// Make it before any thread. A signal that was ignored at the start, as under nohup, stays so.
class Signals {
 public:
  Signals();

  int descriptor() const { return descriptor_.get(); }
  std::optional<int> next() const;
  // From now on, the signals that end a process end this one.
  static void release();

 private:
  Descriptor descriptor_;
};

// Whether this signal, sent to the launcher, asks for the end of the job.
bool ends_job(int number);
// Whether the ranks get this signal when the launcher does.
bool reaches_ranks(int number);
// From "15", "TERM" or "SIGTERM", in either case.
std::optional<int> signal_named(const std::string& name);

}  // namespace pms
