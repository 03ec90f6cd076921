#include "ranks/job_monitor.hpp"

#include <sys/wait.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

#include "base/text.hpp"

namespace pms {

constexpr int deadlock_status = 125;

void JobMonitor::note(int status, const std::string& message) {
  if (!verdict_) verdict_ = {status, message};
}

void JobMonitor::on_failure(int status, const std::string& message) {
  note(status, message);
  if (!failing_since_) failing_since_ = std::chrono::steady_clock::now();
}

void JobMonitor::on_termination(int signal, const std::string& message) {
  if (excused_ != 0 || termination_ != 0) return;
  termination_ = signal;
  on_notice(message);
  excuse(signal);
}

// Several hosts may have the same to say.
void JobMonitor::on_notice(const std::string& message) {
  if (notices_.insert(message).second) sinks_.notify(message);
}

void JobMonitor::excuse(int signal) {
  // When all processes are signalled at once, a rank may die before the launcher has its own.
  if (excused_ == 0 && first_rank_failure_ && status() == killed_by + signal)
    failing_since_.reset();
  excused_ = signal;
}

void JobMonitor::check_output() {
  const Sink* sink = sinks_.failed();
  if (sink == nullptr) return;
  if (sink->error() == ETIMEDOUT) {
    return on_notice(formatted("nothing has read {} for {} s; the rest of it is discarded",
                               sink->name(), Sink::longest_stall.count()));
  }
  const std::string message =
      formatted("cannot write {}: {}", sink->name(), std::strerror(sink->error()));
  sink->job_is_ending() ? note(1, message) : on_failure(1, message);
}

void JobMonitor::on_rank_failure(const Verdict& failure, bool is_survived) {
  if (!first_rank_failure_) first_rank_failure_ = failure;
  if (spec_.style.copies || excused_ != 0) return note(failure.status, failure.message);
  if (!is_survived) return on_failure(failure.status, failure.message);
  if (!failure.message.empty() && !failing_since_) on_notice(failure.message);
  if (!spec_.supervision.ignores_statuses) note(failure.status, "");
}

void JobMonitor::on_end(const RankEnd& end) {
  ends_[end.rank] = end.wait_status;
  const std::string name = spec_.name(end.rank);
  const bool survives = spec_.supervision.survives_failures.value_or(false);
  if (WIFSIGNALED(end.wait_status) && end.stage != Stage::aborted) {
    const int number = WTERMSIG(end.wait_status);
    check_output();
    // Neither the user's own Ctrl-C nor the end of `| head` is news.
    const bool expected = number == excused_ ||
                          (number == SIGPIPE && sinks_.standard(Stream::output).error() == EPIPE);
    const std::string message =
        expected ? ""
                 : formatted("{} was killed by signal {} ({})", name, number, strsignal(number));
    return on_rank_failure({killed_by + number, message}, survives);
  }
  const int status = WEXITSTATUS(end.wait_status);
  const std::string exited = formatted("{} exited with status {}", name, status);
  const bool is_ignored = spec_.supervision.ignores_statuses;
  if (end.stage == Stage::aborted) {
    // On the tcp link a rank also aborts because it has lost one that has died of the signal.
    if (excused_ == 0 || !first_rank_failure_)
      on_failure(end.abort_status, name + " aborted the job");
  } else if (end.stage == Stage::initialized) {
    on_rank_failure({std::max(status, 1), exited + " without calling MPI_Finalize"}, survives);
  } else if (status != 0 && end.stage == Stage::finalized) {
    is_ignored ? on_notice(exited) : note(status, exited);
  } else if (status != 0) {
    on_rank_failure({status, exited}, survives || is_ignored);
  } else if (end.stage == Stage::started) {
    left_without_joining_ = end.rank;
    check_joining();
  }
}

void JobMonitor::survey(RankSet& ranks) {
  if (!deadlocks_.is_between_surveys()) return;
  deadlocks_.begin_survey();
  ranks.survey(*this);
}

void JobMonitor::on_waits(const std::vector<RankWait>& waits) {
  for (const RankWait& wait : waits) {
    const RankWait::Facts& now = wait.facts;
    const RankWait::Facts before = std::exchange(last_waits_[now.rank], now);
    if (!now.is_stuck_since(before) && !ends_.contains(now.rank)) has_active_rank_ = true;
  }
  if (!deadlocks_.add(waits)) return;
  if (std::exchange(showing_waits_, false))
    sinks_.notify("what the ranks wait for:" + deadlocks_.table());
  check_survivors();
  if (deadlocks_.finding() == Deadlock::none) return;
  const char* hint =
      spec_.style.strict ? " (under --strict, every send waits for its receive)" : "";
  if (deadlocks_.finding() == Deadlock::likely) {
    return on_notice(
        formatted("likely deadlock: every rank waits, and nothing is in flight{}; the job goes on, "
                  "since a signal could still wake a thread{}",
                  hint, deadlocks_.table()));
  }
  on_failure(deadlock_status, formatted("deadlock: every rank waits, and nothing is in flight{}{}",
                                        hint, deadlocks_.table()));
}

// Ranks that were left to run on after a failure are ended once all they do is wait in MPI.
void JobMonitor::check_survivors() {
  const bool all_wait = !std::exchange(has_active_rank_, false);
  if (!all_wait || !first_rank_failure_ || failing_since_ || std::ssize(ends_) == spec_.size())
    return;
  if (excused_ == 0)
    on_notice("the ranks that are left cannot go on without the failed one:" + deadlocks_.table());
  on_failure(first_rank_failure_->status, "");
}

void JobMonitor::show_stacks(RankSet& ranks) {
  missing_stacks_ = spec_.size();
  ranks.trace_stacks();
}

void JobMonitor::on_stack(WorldRank rank, const std::string& stack) {
  --missing_stacks_;
  if (!stack.empty()) sinks_.notify(formatted("the stack of {}:\n{}", spec_.name(rank), stack));
}

void JobMonitor::on_join(WorldRank rank) {
  joined_ = rank;
  check_joining();
}

// Programs that never use MPI may come and go as they like.
void JobMonitor::check_joining() {
  if (!joined_ || !left_without_joining_) return;
  on_failure(1, formatted("{} exited without calling MPI_Init, but rank {} did call it",
                          spec_.name(*left_without_joining_), index(*joined_)));
}

}  // namespace pms
