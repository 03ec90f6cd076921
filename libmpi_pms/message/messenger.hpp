// The progress engine: starts a rank's messages, moves them along and waits for them. Messages move
// only inside these calls, and only one thread is in them at a time; see global_lock.hpp.
#pragma once

#include <functional>

#include "message/global_lock.hpp"
#include "message/progress_thread.hpp"
#include "message/receiver.hpp"
#include "message/sender.hpp"
#include "message/wait_reporter.hpp"

namespace pms {

// Work that goes on whenever the rank makes progress.
class Task {
 public:
  // True if anything happened. Sets `done` at the end.
  virtual bool progress() = 0;

  bool done = false;
  bool is_in_progress = false;
  bool may_call_program = true;  // If so, the progress thread leaves it alone.
  ListNode<Task> links;

 protected:
  ~Task() = default;
};

// The call that the program is in, for the deadlock report.
struct Call {
  const char* name = nullptr;
  std::uintptr_t context = 0;  // For Messenger::describe_call.
};

// Is given each frame of one kind. The payload lasts until it returns. It may send, but it must not
// wait or poll.
using FrameHandler = std::function<void(const Frame& frame, const Header& header)>;

// What a wait is for, beyond the rank's open sends and receives.
struct Awaited {
  const Receive* probe = nullptr;
  std::span<const WorldRank> ranks;  // It cannot end once any of these is in MPI_Finalize.
};

class Messenger {
 public:
  Messenger(const Job& job, Link& link);
  Messenger(const Messenger&) = delete;
  Messenger& operator=(const Messenger&) = delete;

  const Job& job() const { return job_; }
  const Capabilities& capabilities() const { return link_.capabilities(); }

  void start(Send& send);
  void start(Receive& receive) { receiver_.start(receive); }
  void cancel(Send& send) { sender_.cancel(send); }
  void cancel(Receive& receive) { receiver_.cancel(receive); }
  void start(Task& task);
  // The same for a frame's handler: the task first runs once that has returned.
  void enlist(Task& task) { tasks_.push_back(task); }
  std::optional<Match> probe(const Receive& pattern) const { return receiver_.probe(pattern); }
  UnexpectedMessage& take_probed(const Receive& pattern) { return receiver_.take_probed(pattern); }

  // For a higher layer with a protocol of its own. Every rank registers the kind before any rank
  // sends it. Throws if the kind is taken or out of range.
  void register_handler(FrameKind kind, FrameHandler handler);
  // Sends a frame of such a kind, without waiting. These frames stay in order among themselves, but
  // may overtake messages. Throws if the payload is longer than `whole_payload_bytes`.
  void send_frame(WorldRank to, const Header& header, std::span<const std::byte> payload = {});
  // Whether such frames to that rank still wait for room on the link.
  bool has_queued_frames(WorldRank to) const { return sender_.has_queued_controls(to); }
  bool has_backlog() const { return sender_.has_backlog(); }

  // Starts the thread if need be. It ends with stop_progress_thread(), which comes before the link
  // is left.
  ProgressThread& progress_thread();
  void stop_progress_thread();
  // For that thread. True if anything happened.
  bool progress_in_background();
  // A call of the program that holds the global lock is about to return.
  void on_return() {
    if (progress_thread_) progress_thread_->on_return(has_backlog() || !tasks_.empty());
  }

  // Frames are taken one at a time, and no more than needed: one that stays on the link until its
  // receive is posted is copied only once.
  template <class Done>
  [[gnu::always_inline]] void wait_until(Done done, Awaited awaited = {}) {
    std::optional<WaitReporter::Watch> watch;
    bool has_napped = false;
    for (Backoff backoff(waiting_, core_); !done();) {
      if (progress()) {
        backoff.renew();
        watch.reset();
        has_napped = false;
      } else if (GlobalLock::is_enabled()) [[unlikely]] {
        let_other_threads_in(backoff, watch, awaited);
      } else if (!backoff.pause()) {
        // Most sleeps are short, and not worth describing to the launcher.
        const bool is_long = std::exchange(has_napped, true);
        if (is_long) report_wait(watch, awaited);
        sleep_unless(done, is_long ? WaitReporter::between_looks : nap);
      }
    }
  }

  // Moves messages along without waiting for any, and returns done().
  template <class Done>
  bool poll(Done done) {
    int frames = 0;
    for (; !done(); ++frames) {
      if (frames < most_frames_per_poll && progress()) continue;
      // Programs poll in loops, and the rank that they wait for may need this core.
      if (frames == 0 && waiting_ == Waiting::yield && !core_.yield() && !GlobalLock::is_enabled())
        sleep_unless(done, blink);
      return false;
    }
    return true;
  }

  // Takes in the frames that are waiting.
  void catch_up();

  Call call;
  std::string (*describe_call)(const Call&) = nullptr;

 private:
  static constexpr int most_frames_per_poll = 256;
  static constexpr std::chrono::microseconds nap{20'000}, blink{50};

  template <class Done>
  void sleep_unless(Done done, std::chrono::microseconds limit) {
    core_.leave();
    link_.sleep_unless(done, sender_.has_backlog(), limit);
    if (progress_thread_) progress_thread_->on_waking();
    core_.resume();
  }
  // True if anything happened.
  bool progress();
  bool take_frame();
  bool progress_tasks(bool in_background = false);
  void register_own_handlers();
  void dispatch(const Frame& frame);
  [[noreturn, gnu::cold]] void refuse(WorldRank source, std::size_t kind) const;
  void let_other_threads_in(Backoff& backoff, std::optional<WaitReporter::Watch>& watch,
                            Awaited awaited);
  void report_wait(std::optional<WaitReporter::Watch>& watch, Awaited awaited);
  void list_needs(Awaited awaited);
  std::string describe_wait(const Receive* probing) const;

  const Job& job_;
  Link& link_;
  Waiting waiting_;
  CoreShare core_;
  Profile* profile_;
  Sender sender_;
  Receiver receiver_;
  IntrusiveList<Task, &Task::links> tasks_;
  std::uint64_t frames_received_ = 0;
  WaitReporter wait_reporter_;
  std::array<FrameHandler, frame_kinds> handlers_;
  std::unique_ptr<ProgressThread> progress_thread_;
};

}  // namespace pms
