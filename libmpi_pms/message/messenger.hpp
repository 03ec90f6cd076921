// A rank's messages: starts them, moves them along and waits for them. Messages move only inside
// these calls, and one thread makes them at a time.
#pragma once

#include "message/receiver.hpp"
#include "message/sender.hpp"

namespace pms {

class Messenger {
 public:
  Messenger(const Job& job, Link& link);

  const Job& job() const { return job_; }
  Link& link() const { return link_; }

  void start(Send& send);
  void start(Receive& receive) { receiver_.start(receive); }
  void cancel(Send& send) { sender_.cancel(send); }
  void cancel(Receive& receive) { receiver_.cancel(receive); }
  std::optional<Match> probe(WorldRank from, const Envelope& pattern) const {
    return receiver_.probe(from, pattern);
  }

  // Frames are taken one at a time, and no more than needed: one that stays on the link until its
  // receive is posted is copied only once.
  template <class Done>
  [[gnu::always_inline]] void wait_until(Done done) {
    for (Patience patience(waiting_); !done();) {
      if (advance()) {
        patience.renew();
      } else if (!patience.pause()) {
        link_.sleep_unless(done, sender_.has_backlog());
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
      if (frames == 0 && waiting_ == Waiting::yield) Patience(waiting_).pause();
      return false;
    }
    return true;
  }

  // Takes in the frames that are waiting.
  void catch_up();

 private:
  static constexpr int most_frames_per_poll = 256;

  // True if anything happened.
  bool advance();
  void dispatch(const Frame& frame);

  const Job& job_;
  Link& link_;
  Waiting waiting_;
  Sender sender_;
  Receiver receiver_;
};

}  // namespace pms
