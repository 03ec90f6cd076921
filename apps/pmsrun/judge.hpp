// Decides when a job has failed, and with what status and message.
#pragma once

#include "pmsrun/deadlock.hpp"

namespace pms {

inline constexpr int killed_by = 128;

class Judge final : public Witness {
 public:
  Judge(const Order& order, const Output& standard_output)
      : order_(order), standard_output_(standard_output), deadlocks_(order) {}

  void on_end(const RankEnd& end) override;
  void on_join(WorldRank rank) override;
  void on_waits(const std::vector<RankWait>& waits) override;
  void on_failure(int status, const std::string& message) override;

  // Asks the crew what its ranks wait for, unless it is still answering.
  void survey(Crew& crew);
  // Prints the next answer.
  void show_waits() { showing_waits_ = true; }

  // The user has sent the ranks this signal, so it is no news if they die of it.
  void excuse(int signal) { excused_ = signal; }
  int excused() const { return excused_; }
  void overrule(int status, const std::string& message) { verdict_ = {status, message}; }

  // Since when the job has been failing.
  const std::optional<std::chrono::steady_clock::time_point>& failing_since() const {
    return failing_since_;
  }
  int status() const { return verdict_ ? verdict_->status : 0; }
  // Returns it only once.
  std::string take_message() { return verdict_ ? std::exchange(verdict_->message, "") : ""; }

 private:
  struct Verdict {
    int status = 0;
    std::string message;
  };

  // The first failure names the cause and gives the status. The rest are its consequences.
  void note(int status, const std::string& message);
  void check_joining();

  const Order& order_;
  const Output& standard_output_;
  DeadlockWatch deadlocks_;
  bool showing_waits_ = false;
  int excused_ = 0;
  std::optional<WorldRank> joined_, left_without_joining_;
  std::optional<Verdict> verdict_;
  std::optional<std::chrono::steady_clock::time_point> failing_since_;
};

}  // namespace pms
