#include "pmsrun/judge.hpp"

#include <sys/wait.h>
#include <unistd.h>

#include <cstring>

#include "base/text.hpp"

namespace pms {

constexpr int deadlock_status = 125;

void Judge::note(int status, const std::string& message) {
  if (!verdict_) verdict_ = {status, message};
}

void Judge::on_failure(int status, const std::string& message) {
  note(status, message);
  if (!failing_since_) failing_since_ = std::chrono::steady_clock::now();
}

void Judge::on_end(const RankEnd& end) {
  const std::string name = order_.name(end.rank);
  if (WIFSIGNALED(end.wait_status)) {
    const int number = WTERMSIG(end.wait_status);
    // Neither the user's own Ctrl-C nor the end of `| head` is news.
    const bool expected =
        number == excused_ || (number == SIGPIPE && standard_output_.write_error() == EPIPE);
    const std::string message =
        expected ? ""
                 : formatted("{} was killed by signal {} ({})", name, number, strsignal(number));
    return order_.style.copies ? note(killed_by + number, message)
                               : on_failure(killed_by + number, message);
  }
  const int status = WEXITSTATUS(end.wait_status);
  const std::string exited = formatted("{} exited with status {}", name, status);
  if (end.stage == Stage::aborted) {
    on_failure(end.abort_status, name + " aborted the job");
  } else if (end.stage == Stage::initialized) {
    on_failure(std::max(status, 1), exited + " without calling MPI_Finalize");
  } else if (status != 0 && (end.stage == Stage::finalized || order_.style.copies)) {
    note(status, exited);
  } else if (status != 0) {
    on_failure(status, exited);
  } else if (end.stage == Stage::started) {
    left_without_joining_ = end.rank;
    check_joining();
  }
}

void Judge::survey(Crew& crew) {
  if (!deadlocks_.is_between_surveys()) return;
  deadlocks_.begin_survey();
  crew.survey(*this);
}

void Judge::on_waits(const std::vector<RankWait>& waits) {
  if (!deadlocks_.add(waits)) return;
  if (std::exchange(showing_waits_, false)) {
    write_all(STDERR_FILENO, formatted("pmsrun: what the ranks wait for:{}\n", deadlocks_.table()));
  }
  if (!deadlocks_.is_deadlocked()) return;
  const char* hint =
      order_.style.strict ? " (under --strict, every send waits for its receive)" : "";
  on_failure(deadlock_status, formatted("deadlock: every rank waits, and nothing is in flight{}{}",
                                        hint, deadlocks_.table()));
}

void Judge::on_join(WorldRank rank) {
  joined_ = rank;
  check_joining();
}

// Programs that never use MPI may come and go as they like.
void Judge::check_joining() {
  if (!joined_ || !left_without_joining_) return;
  on_failure(1, formatted("{} exited without calling MPI_Init, but rank {} did call it",
                          order_.name(*left_without_joining_), index(*joined_)));
}

}  // namespace pms
