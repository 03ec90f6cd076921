// Tells the launcher about a rank's long waits, from which it finds deadlocks. Short waits never
// get here.
#pragma once

#include <chrono>

#include "job/job.hpp"
#include "message/idle_threads.hpp"

namespace pms {

class WaitReporter {
 public:
  static constexpr std::chrono::milliseconds between_looks{250};

  // One thread's long wait, from its start until anything happens.
  struct Watch {
    std::uint64_t round = 0;
  };

  WaitReporter(const Job& job, int helper_threads) : job_(job), helper_threads_(helper_threads) {}

  void add_helper_threads(int count) { helper_threads_ += count; }
  // A long wait has begun.
  void begin(Watch& watch, const std::string& description);
  // Whether this thread has yet to say, in the present round, which ranks it needs.
  bool is_new_round(const Watch& watch) const { return watch.round != round_; }
  // The wait cannot end without that rank.
  void need(WorldRank rank);
  // The thread has looked once more, and still has nothing to do.
  void confirm(Watch& watch, std::uint64_t frames_sent, std::uint64_t frames_received);

 private:
  void count_look(WaitReport& report);

  const Job& job_;
  int helper_threads_;
  std::uint64_t round_ = 1;
  int confirmations_ = 0;
  WaitReport::Needs needs_;
  IdleThreads idle_threads_;
  std::chrono::steady_clock::time_point round_end_;
};

}  // namespace pms
