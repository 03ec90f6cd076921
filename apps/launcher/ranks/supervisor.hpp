// Sees a job through: passes signals and output on, and ends all ranks when one fails.
#pragma once

#include "ranks/job_monitor.hpp"
#include "streams/signals.hpp"

namespace pms {

class Supervisor {
 public:
  Supervisor(const JobSpec& spec, RankSet& ranks);

  // Returns the job's exit status.
  int run();

 private:
  using Clock = std::chrono::steady_clock;

  bool is_over();
  void await_event();
  void on_signal(int number);
  void on_resize();
  void terminate(int signal);
  void signal_and_wake(int number);
  void check_timeout();
  void escalate();
  void write_to_xml_sinks(std::string_view line);
  void print_exit_codes();
  void announce();
  int conclude();

  const JobSpec& spec_;
  const Supervision& supervision_;
  RankSet& ranks_;
  Clock::time_point last_survey_ = Clock::now();
  std::optional<Clock::time_point> timeout_at_;   // Until it is reached.
  std::optional<Clock::time_point> answers_due_;  // While the state at the time-out is gathered.
  std::optional<Clock::time_point> grace_ends_;
  std::optional<Clock::time_point> ranks_ended_;
  bool is_suspended_ = false;
  bool was_interrupted_ = false;
  int harshest_signal_ = 0;
  // Opening a named pipe may wait, so the files are opened while signals still end the launcher.
  Sinks sinks_;
  std::deque<Printer> printers_;
  Signals signals_;
  std::deque<Output> outputs_;
  std::vector<const Output*> busy_outputs_;
  JobMonitor monitor_;
};

}  // namespace pms
