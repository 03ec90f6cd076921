// A daemon's tie to the head: tells it what happens here, and notices when it is gone for good.
#pragma once

#include "base/error.hpp"
#include "cluster/control_network.hpp"
#include "cluster/link_losses.hpp"
#include "ranks/rank_set.hpp"
#include "spec/words.hpp"

namespace pms {

// The usual end of a daemon has no text, like the closing of a channel.
[[noreturn]] inline void leave() { throw Error(ErrorClass::other, ""); }

class HeadLink final : public RankObserver {
 public:
  HeadLink(int own_host, const Secret& secret) : host(own_host), control(host, secret) {}

  template <class... Values>
  void tell(Topic topic, Values... values) {
    control.send(ControlMessage(topic, host, std::move(values)...));
  }
  void on_end(const RankEnd& end) override { tell(Topic::ended, end); }
  void on_waits(const std::vector<RankWait>& waits) override { tell(Topic::waits, waits); }
  void on_join(WorldRank rank) override { tell(Topic::joined, rank); }
  void on_failure(int status, Text message) override { tell(Topic::failure, status, message); }
  void on_termination(int signal, Text cause) override { tell(Topic::termination, signal, cause); }
  void on_notice(Text message) override { tell(Topic::notice, message); }
  void on_stack(WorldRank rank, Text stack) override { tell(Topic::stack, rank, stack); }

  void on_links_changed() { losses_.update(control.link_states(), Clock::now()); }
  void on_neighbour_exit() { neighbour_exited_at_ = Clock::now(); }
  // Throws if the head is lost. It has the same limits, and gives the cause if it can.
  void check(std::chrono::seconds longest_outage) {
    if (control.reaches(the_head)) return lost_since_.reset();
    const auto now = Clock::now();
    if (neighbour_exited_at_ && now - *neighbour_exited_at_ < end_of_job) leave();
    if (!lost_since_ || is_paused) lost_since_ = now;
    if (now - *lost_since_ > longest_outage + head_start ||
        losses_.shows_death(host, wiring, now - head_start)) {
      fail(ErrorClass::other, "the daemon has lost the head");
    }
  }

  const int host;  // The daemon's.
  ControlNetwork control;
  Wiring wiring = Wiring::switched;
  bool is_paused = false;

 private:
  using Clock = std::chrono::steady_clock;

  static constexpr std::chrono::seconds head_start{3};
  // To lose the head so soon after a neighbour has exited means that the job is over.
  static constexpr std::chrono::seconds end_of_job{10};

  std::optional<Clock::time_point> lost_since_, neighbour_exited_at_;
  LinkLosses losses_;
};

}  // namespace pms
