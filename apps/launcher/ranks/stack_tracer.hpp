// Has gdb print the stacks of ranks, one rank at a time, while the launcher goes on with its work.
#pragma once

#include <deque>
#include <optional>

#include "ranks/process.hpp"
#include "ranks/rank_set.hpp"

namespace pms {

class StackTracer {
 public:
  // `process` is 0 if the rank has ended.
  void add(WorldRank rank, pid_t process) { waiting_.push_back({rank, process}); }
  // Whether advance() has something to do.
  bool has_work() const { return !debugger_ && !waiting_.empty(); }
  void advance(RankObserver& observer);
  // For any child of the launcher that is no rank.
  void on_reaped(pid_t child, RankObserver& observer);
  void cancel();

 private:
  void start(Writer target);

  std::deque<Writer> waiting_;
  std::optional<Process> debugger_;
  Descriptor transcript_;
};

}  // namespace pms
