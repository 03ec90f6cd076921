// The progress engine: starts a rank's messages, moves them along and waits for them. Only one
// thread is in these calls at a time; see global_lock.hpp.
#pragma once

#include <functional>

#include "message/global_lock.hpp"
#include "message/observer.hpp"
#include "message/progress_thread.hpp"
#include "message/receiver.hpp"
#include "message/sender.hpp"
#include "message/waiter.hpp"

namespace pms {

// Work that goes on whenever the rank makes progress.
class Task {
 public:
  // True if anything happened. Sets `done` at the end.
  virtual bool progress() = 0;
  // For one that waits for anything but frames. Whoever makes this true must ring the doorbell.
  virtual bool has_news() const { return false; }

  bool done = false;
  bool is_in_progress = false;
  bool may_call_program = true;  // If so, the progress thread leaves it alone.
  ListNode<Task> links;

 protected:
  ~Task() = default;
};

// Is given each frame of one kind. The payload lasts until it returns. It may send, but it must not
// wait or poll.
using FrameHandler = std::function<void(const Frame& frame, const Header& header)>;

class Messenger {
 public:
  Messenger(const Job& job, Link& link);
  Messenger(const Messenger&) = delete;
  Messenger& operator=(const Messenger&) = delete;

  const Job& job() const { return job_; }
  const Capabilities& capabilities() const { return link_.capabilities(); }
  // As in Link.
  int host_of(WorldRank rank) const { return link_.host_of(rank); }
  void wake(WorldRank rank) const { link_.wake(rank); }

  [[gnu::always_inline]] void start(Send& send) {
    if (!send_at_once(send)) start_in_steps(send);
  }
  // Does nothing and returns false, unless the message is short and can leave now.
  [[gnu::always_inline]] bool send_at_once(Send& send) {
    return !observers.are_listening() && sender_.send_at_once(send);
  }
  void start(Receive& receive) { receiver_.start(receive); }
  void cancel(Send& send) { sender_.cancel(send); }
  void cancel(Receive& receive) { receiver_.cancel(receive); }
  void start(Task& task);
  // The same for a frame's handler: the task first runs once that has returned.
  void enlist(Task& task) { tasks_.push_back(task); }
  std::optional<Match> probe(const Receive& pattern) { return receiver_.probe(pattern); }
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

  // False if the link cannot do it. The sequel runs in a later call.
  bool start(const Rdma::Transfer& transfer, Receiver::Sequel sequel) {
    return receiver_.start(transfer, std::move(sequel));
  }

  // For a standard send that is being waited for. If only a full link holds it up, it goes on from
  // a copy and is done.
  void buffer(Send& send) {
    if (sender_.buffer(send)) keep_moving();
  }

  // The call will return with a transfer open, which is to go on meanwhile.
  void keep_moving() {
    if (progress_thread_) [[likely]]
      return progress_thread_->engage();
    try_progress_thread();
  }
  // Starts the thread if need be. It ends with stop_progress_thread(), which comes before the link
  // is left.
  ProgressThread& progress_thread();
  void stop_progress_thread();
  // For that thread, which reads polls() without the lock.
  bool progress_in_background();
  std::uint32_t polls() const { return polls_.load(std::memory_order_relaxed); }
  std::uint64_t frames_sent() const { return sender_.frames_sent(); }
  bool has_open_transfers() const;
  bool has_task_with_news() const {
    return tasks_.find([](const Task& task) { return task.has_news(); }) != nullptr;
  }
  bool has_sleepers() const { return waiter_.has_sleepers(); }

  // A call of the program that holds the global lock is about to return.
  void on_return() const {
    if (has_sleepers() || has_backlog() || !tasks_.empty()) [[unlikely]]
      tell_other_threads();
  }

  // No more frames are taken than needed: one that stays on the link until its receive is posted is
  // copied only once. `when_held_up` is called before each sleep while sends wait for room.
  template <class Done, class WhenHeldUp = void (*)()>
  [[gnu::always_inline]] void wait_until(
      Done done, Awaited awaited = {}, WhenHeldUp when_held_up = [] {}) {
    while (!done()) {
      if (progress()) continue;
      Waiter::Wait wait = waiter_.begin(receiver_.matcher().awaited_source());
      do {
        if (!waiter_.pause(wait)) [[unlikely]] {
          if (has_backlog()) when_held_up();
          sleep_unless(done, wait, awaited);
        }
        if (done()) return;
      } while (!progress(wait.expects_answer));
    }
  }

  // Moves messages along without waiting for any, and returns done().
  template <class Done>
  bool poll(Done done) {
    for (int frames = 0; !done(); ++frames) {
      if (frames < frames_per_poll_ && progress()) continue;
      if (frames == 0) waiter_.pause_after_poll();
      return false;
    }
    return true;
  }

  // Takes in the frames that are waiting.
  void catch_up();

  Call call;
  Observers observers;
  // For them to look at.
  const Sender& sender() const { return sender_; }
  const Receiver& receiver() const { return receiver_; }
  std::uint64_t frames_received() const { return frames_received_; }
  int helper_threads() const { return capabilities().helper_threads + (progress_thread_ ? 1 : 0); }

 private:
  void start_in_steps(Send& send);
  [[gnu::noinline]] void sleep_unless(const std::function<bool()>& done, Waiter::Wait& wait,
                                      Awaited awaited);
  void try_progress_thread();
  void tell_other_threads() const;
  // True if anything happened. With `is_nearby`, it looks for frames only in shared memory.
  bool progress(bool is_nearby = false);
  bool take_frame(bool is_nearby);
  bool take_rare_frame();  // The same, out of line.
  bool progress_tasks(bool in_background = false);
  void dispatch(const Frame& frame);
  [[noreturn, gnu::cold]] void refuse(WorldRank source, std::size_t kind) const;

  const Job& job_;
  Link& link_;
  int frames_per_poll_;
  Waiter waiter_;
  Sender sender_;
  Receiver receiver_;
  IntrusiveList<Task, &Task::links> tasks_;
  Frame frame_;  // The one on show.
  std::uint64_t frames_received_ = 0;
  std::atomic<std::uint32_t> polls_{0};
  std::array<FrameHandler, frame_kinds> handlers_;
  std::unique_ptr<ProgressThread> progress_thread_;
  bool lacks_threads_ = false;
};

}  // namespace pms
