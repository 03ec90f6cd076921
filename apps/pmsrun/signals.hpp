// The launcher's signals, read from a descriptor instead of handled.
#pragma once

#include <optional>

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

}  // namespace pms
