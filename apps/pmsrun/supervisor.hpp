// Starts a job's ranks, watches them, and ends them all when one fails.
#pragma once

#include <poll.h>

#include "job/job.hpp"
#include "pmsrun/output.hpp"
#include "pmsrun/process.hpp"
#include "pmsrun/rank_map.hpp"
#include "pmsrun/signals.hpp"

namespace pms {

class Supervisor {
 public:
  Supervisor(const RankMap& map, std::span<const std::string> command, Environment environment);

  // Returns the job's exit status.
  int run();

 private:
  using Clock = std::chrono::steady_clock;

  struct Verdict {
    int status = 0;
    std::string message;
  };

  void start_rank(WorldRank rank, Process::Setup setup);
  Output& errors() { return outputs_.back(); }
  bool is_over() const;
  void await_event();
  void on_signal(int number);
  void on_exit(WorldRank rank, int wait_status);
  void on_lifeline(pollfd& lifeline);
  void on_output_done(const Output& output);
  void check_roster();
  void escalate();
  void signal_all(int number) const;
  // The first failure names the cause and gives the status. The rest are its consequences.
  void note(Verdict verdict);
  void end_job(Verdict verdict);
  int conclude();

  const RankMap& map_;
  std::string program_;
  Signals signals_;
  JobFiles files_;
  Roster roster_;
  std::deque<Output> outputs_;  // One if standard output and error are the same file.
  std::deque<Process> ranks_;
  std::vector<pollfd> watched_;  // The signals, then the outputs, then the lifelines.

  int running_ = 0;
  std::optional<WorldRank> left_without_joining_;
  int forwarded_signal_ = 0;
  std::optional<Verdict> verdict_;
  std::optional<Clock::time_point> ending_since_;
  bool terminated_ = false;
};

}  // namespace pms
