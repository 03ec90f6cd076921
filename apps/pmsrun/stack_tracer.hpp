// Has gdb print the stacks of ranks, one rank at a time, while the launcher goes on with its work.
#pragma once

#include <deque>
#include <optional>

#include "pmsrun/crew.hpp"
#include "pmsrun/process.hpp"

namespace pms {

class StackTracer {
 public:
  // `process` is 0 if the rank has ended.
  void add(WorldRank rank, pid_t process) { waiting_.push_back({rank, process}); }
  // Whether advance() has something to do.
  bool has_work() const { return !debugger_ && !waiting_.empty(); }
  void advance(Witness& witness);
  // For any child of the launcher that is no rank.
  void on_reaped(pid_t child, Witness& witness);
  void cancel();

 private:
  void start(Writer target);

  std::deque<Writer> waiting_;
  std::optional<Process> debugger_;
  Descriptor transcript_;
};

}  // namespace pms
