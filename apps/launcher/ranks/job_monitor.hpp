// Decides when a job has failed, and with what status and message.
#pragma once

#include <map>
#include <set>

#include "ranks/deadlock.hpp"
#include "streams/printer.hpp"

namespace pms {

inline constexpr int killed_by = 128;

class JobMonitor final : public RankObserver {
 public:
  JobMonitor(const JobSpec& spec, Sinks& sinks) : spec_(spec), sinks_(sinks), deadlocks_(spec) {}

  void on_end(const RankEnd& end) override;
  void on_join(WorldRank rank) override;
  void on_waits(const std::vector<RankWait>& waits) override;
  void on_failure(int status, const std::string& message) override;
  void on_termination(int signal, const std::string& message) override;
  void on_notice(const std::string& message) override;
  void on_stack(WorldRank rank, const std::string& stack) override;

  // Asks the ranks what they wait for, unless they are still answering.
  void survey(RankSet& ranks);
  // Prints the next answer.
  void show_waits() { showing_waits_ = true; }
  void show_stacks(RankSet& ranks);
  // Whether the answers to those two are still to come.
  bool awaits_answers() const { return showing_waits_ || missing_stacks_ > 0; }
  // Fails the job if its output cannot be written.
  void check_output();

  // The ranks have got this signal to end them. It is no news if one dies of it, and no reason to
  // cut the others' grace time short.
  void excuse(int signal);
  int excused() const { return excused_; }
  // A signal that a daemon has got, and that the ranks are to get. Returns it only once.
  int take_termination() { return std::exchange(termination_, 0); }
  // The first failure names the cause and gives the status. The rest are its consequences.
  void note(int status, const std::string& message);
  void overrule(int status, const std::string& message) { verdict_ = {status, message}; }

  // Since when the job has been failing.
  const std::optional<std::chrono::steady_clock::time_point>& failing_since() const {
    return failing_since_;
  }
  bool has_succeeded() const { return !verdict_ && !failing_since_; }
  int status() const { return verdict_ ? verdict_->status : 0; }
  // Returns it only once.
  std::string take_message() { return verdict_ ? std::exchange(verdict_->message, "") : ""; }
  // The wait statuses of the ranks that have ended.
  const std::map<WorldRank, int>& ends() const { return ends_; }

 private:
  struct Verdict {
    int status = 0;
    std::string message;
  };

  void on_rank_failure(const Verdict& failure, bool is_survived);
  void check_joining();
  void check_survivors();

  const JobSpec& spec_;
  Sinks& sinks_;
  DeadlockWatch deadlocks_;
  bool showing_waits_ = false;
  int missing_stacks_ = 0;
  int excused_ = 0;
  int termination_ = 0;
  std::optional<WorldRank> joined_, left_without_joining_;
  std::map<WorldRank, int> ends_;
  std::optional<Verdict> first_rank_failure_, verdict_;
  // Each rank's last answer, and whether one that still runs has done anything since the one
  // before.
  std::map<WorldRank, RankWait::Facts> last_waits_;
  bool has_active_rank_ = false;
  std::set<std::string> notices_;
  std::optional<std::chrono::steady_clock::time_point> failing_since_;
};

}  // namespace pms
