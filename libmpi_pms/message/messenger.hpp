// A rank's messages: starts them, moves them along and waits for them. Messages move only inside
// these calls, and one thread has its Turn at a time.
#pragma once

#include "message/receiver.hpp"
#include "message/sender.hpp"
#include "message/turn.hpp"
#include "message/vigil.hpp"

namespace pms {

// Work that goes on whenever the rank moves messages along.
class Task {
 public:
  // True if anything happened. Sets `done` at the end.
  virtual bool advance() = 0;

  bool done = false;
  bool is_advancing = false;
  ChainLinks<Task> links;

 protected:
  ~Task() = default;
};

// The call that the program is in, as the layer above knows it.
struct Call {
  const char* name = nullptr;
  void* comm = nullptr;
};

// What a wait is for, beyond the rank's open sends and receives.
struct Awaited {
  const Receive* probe = nullptr;
  std::span<const WorldRank> ranks;  // It cannot end once any of these is in MPI_Finalize.
};

class Messenger {
 public:
  Messenger(const Job& job, Link& link);

  const Job& job() const { return job_; }
  Link& link() const { return link_; }

  void start(Send& send);
  void start(Receive& receive) { receiver_.start(receive); }
  void cancel(Send& send) { sender_.cancel(send); }
  void cancel(Receive& receive) { receiver_.cancel(receive); }
  void start(Task& task);
  std::optional<Match> probe(const Receive& pattern) const { return receiver_.probe(pattern); }
  EarlyMessage& set_aside(const Receive& pattern) { return receiver_.set_aside(pattern); }

  // Frames are taken one at a time, and no more than needed: one that stays on the link until its
  // receive is posted is copied only once.
  template <class Done>
  [[gnu::always_inline]] void wait_until(Done done, Awaited awaited = {}) {
    std::optional<Vigil::Watch> watch;
    bool has_napped = false;
    for (Patience patience(waiting_, core_); !done();) {
      if (advance()) {
        patience.renew();
        watch.reset();
        has_napped = false;
      } else if (Turn::is_shared()) [[unlikely]] {
        let_other_threads_in(patience, watch, awaited);
      } else if (!patience.pause()) {
        // Most sleeps are short, and not worth describing to the launcher.
        const bool is_long = std::exchange(has_napped, true);
        if (is_long) keep_vigil(watch, awaited);
        sleep_unless(done, is_long ? Vigil::between_looks : nap);
      }
    }
  }

  // Moves messages along without waiting for any, and returns done().
  template <class Done>
  bool poll(Done done) {
    int frames = 0;
    for (; !done(); ++frames) {
      if (frames < most_frames_per_poll && advance()) continue;
      // Programs poll in loops, and the rank that they wait for may need this core.
      if (frames == 0 && waiting_ == Waiting::yield && !core_.yield() && !Turn::is_shared())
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
    core_.resume();
  }
  // True if anything happened.
  bool advance();
  bool take_frame();
  bool advance_tasks();
  void dispatch(const Frame& frame);
  void let_other_threads_in(Patience& patience, std::optional<Vigil::Watch>& watch,
                            Awaited awaited);
  void keep_vigil(std::optional<Vigil::Watch>& watch, Awaited awaited);
  void list_needs(Awaited awaited);
  std::string describe_wait(const Receive* probing) const;

  const Job& job_;
  Link& link_;
  Waiting waiting_;
  CoreShare core_;
  Tally* tally_;
  Sender sender_;
  Receiver receiver_;
  Chain<Task, &Task::links> tasks_;
  std::uint64_t frames_received_ = 0;
  Vigil vigil_;
};

}  // namespace pms
