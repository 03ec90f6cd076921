// Finds deadlocks, from surveys of what all ranks are waiting for.
//
// A job is deadlocked if, from one survey to the next, every rank has stayed in the same wait and
// has looked twice more without finding anything to do, and every frame that was sent has been
// received. A rank that computes, sleeps outside MPI, or is stopped or starved takes no looks.
//
// A rank takes a look only if all its threads wait. One waiting thread on each rank is enough if
// some rank needs another that is in MPI_Finalize, or if a rank has ended. If a signal handler
// could wake a thread, the deadlock is only likely.
#pragma once

#include "ranks/rank_set.hpp"
#include "spec/job_spec.hpp"

namespace pms {

enum class Deadlock : std::uint8_t { none, likely, certain };

class DeadlockWatch {
 public:
  explicit DeadlockWatch(const JobSpec& spec) : spec_(spec) {}

  // Whether the last survey is complete, so that the next may begin.
  bool is_between_surveys() const { return !surveying_; }
  void begin_survey() { surveying_ = true; }
  // True if that completes the survey.
  bool add(const std::vector<RankWait>& waits);

  // Of the last complete survey.
  Deadlock finding() const { return finding_; }
  std::string table() const;

 private:
  bool waits_for_the_ended() const;
  Deadlock compare_surveys() const;

  const JobSpec& spec_;
  bool surveying_ = false;
  Deadlock finding_ = Deadlock::none;
  std::vector<RankWait> last_, coming_;
};

}  // namespace pms
