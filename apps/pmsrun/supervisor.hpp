// Sees a job through: passes signals and output on, and ends all ranks when one fails.
#pragma once

#include "pmsrun/judge.hpp"
#include "pmsrun/signals.hpp"

namespace pms {

class Supervisor {
 public:
  Supervisor(const Order& order, Crew& crew);

  // Returns the job's exit status.
  int run();

 private:
  using Clock = std::chrono::steady_clock;

  static std::deque<Output> open_outputs(const Order& order);
  bool is_over() const;
  void await_event();
  void on_signal(int number);
  void check(const Output& output);
  void escalate();
  void announce();
  int conclude();

  const Order& order_;
  Crew& crew_;
  std::optional<double> timeout_;
  Clock::time_point start_ = Clock::now();
  Clock::time_point last_survey_ = start_;
  Signals signals_;
  std::deque<Output> outputs_;
  std::vector<const Output*> busy_outputs_;
  Judge judge_;
  int harshest_signal_ = 0;
};

// Whether standard output and error are the same file.
bool has_one_stream();

}  // namespace pms
