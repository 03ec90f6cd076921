// The ranks of a job as the supervisor sees them, whether they run on this host or on others.
#pragma once

#include <deque>

#include "base/poll.hpp"
#include "report/record.hpp"
#include "streams/output.hpp"

namespace pms {

struct RankEnd {
  WorldRank rank{};
  int wait_status = 0;
  Stage stage = Stage::started;
  int abort_status = 0;
};

struct RankWait {
  auto members() { return std::tie(facts, text); }

  struct Facts {
    // Whether no thread of the rank has had anything to do since the survey `before`.
    bool is_stuck_since(const Facts& before) const {
      return waits_since(before) && looks >= before.looks + 2;
    }
    // The same, but a signal handler might yet wake a thread.
    bool is_idle_since(const Facts& before) const {
      return waits_since(before) && idle_looks >= before.idle_looks + 2;
    }
    // Whether some thread has had nothing to do.
    bool waits_since(const Facts& before) const {
      return before.is_waiting && is_waiting && number == before.number &&
             updates >= before.updates + 2 && frames_sent == before.frames_sent &&
             frames_received == before.frames_received;
    }

    WorldRank rank{};
    bool is_waiting = false;
    bool is_finalizing = false;
    bool has_ended = false;  // Without MPI_Finalize, inside a script that is still running.
    std::uint64_t number = 0, looks = 0, idle_looks = 0, updates = 0, frames_sent = 0,
                  frames_received = 0;
    WaitReport::Needs needs;
  } facts;
  std::string text;  // Empty while it runs.
};

// Is told what happens to the ranks.
class RankObserver {
 public:
  virtual ~RankObserver() = default;
  virtual void on_end(const RankEnd& end) = 0;
  // At least once, if any rank has called MPI_Init.
  virtual void on_join(WorldRank rank) = 0;
  // Some ranks' answers to a survey.
  virtual void on_waits(const std::vector<RankWait>& waits) = 0;
  // Something that ends the job.
  virtual void on_failure(int status, const std::string& message) = 0;
  // A daemon has got a signal that asks for the end of the job.
  virtual void on_termination(int signal, const std::string& message) = 0;
  // Something for the user to read, while the job goes on.
  virtual void on_notice(const std::string& message) = 0;
  // Each rank's answer to trace_stacks(). It is empty if the rank has ended.
  virtual void on_stack(WorldRank rank, const std::string& stack) = 0;
};

class RankSet {
 public:
  virtual ~RankSet() = default;

  // There is one output if the ranks' two streams are merged.
  virtual void start(std::deque<Output>& outputs, Descriptor input) = 0;
  virtual void watch(Poll& poll) = 0;
  virtual void advance(const Poll& poll, RankObserver& observer) = 0;
  virtual bool is_running() const = 0;
  virtual void survey(RankObserver& observer) = 0;
  virtual void trace_stacks() = 0;
  virtual void signal(int number) = 0;
  // The size of the user's terminal has changed.
  virtual void resize(const winsize& window) = 0;
  // Before the launcher stops itself.
  virtual void suspend() = 0;
  // Lets the ranks' last output reach the outputs. Kills what they have left running, unless the
  // job has succeeded.
  virtual void finish(RankObserver& observer, bool succeeded) = 0;
  // Once the ranks have ended. None unless the job keeps profiles.
  virtual std::vector<RankRecord> records() const = 0;
};

}  // namespace pms
