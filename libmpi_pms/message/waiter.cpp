#include "message/waiter.hpp"

#include "base/error.hpp"
#include "choices/messages.hpp"

namespace pms {
namespace {

using Clock = std::chrono::steady_clock;

// Other threads make calls of their own while the lock is released.
class KeptCall {
 public:
  explicit KeptCall(Call& call) : call_(call), own_(call) {}
  KeptCall(const KeptCall&) = delete;
  KeptCall& operator=(const KeptCall&) = delete;
  ~KeptCall() { call_ = own_; }

 private:
  Call& call_;
  Call own_;
};

// A wait whose request another thread has freed ends with an error of its own.
bool is_over(const std::function<bool()>& done) {
  try {
    return done();
  } catch (const Error&) {
    return true;
  }
}

}  // namespace

Waiter::Waiter(const Job& job, Link& link, Call& call)
    : job_(job),
      link_(link),
      call_(call),
      core_(job.core_logs(), job.rank()),
      owns_core_(link.capabilities().waiting == Waiting::spin),
      is_one_host_(link.host_ranks() == job.size()),
      quick_spins_(message_choices().quick_spins()),
      untimed_spins_(message_choices().untimed_spins()),
      untimed_yields_(message_choices().untimed_yields()),
      answer_spins_(message_choices().answer_spins()),
      thread_spins_(message_choices().thread_spins()),
      lower_rank_spins_(message_choices().lower_rank_spins()) {}

// The time counts from the first call on, so that short waits never read the clock.
bool Waiter::has_time(Wait& wait) {
  const auto now = Clock::now();
  if (wait.deadline == Clock::time_point())
    wait.deadline = now + time_of(message_choices().spin_time);
  if (now < wait.deadline) wait.timed_pause = wait.pauses;
  return now < wait.deadline;
}

bool Waiter::pause_among_threads(Wait& wait) const {
  wait.expects_answer = false;
  if (has_sleepers()) wake_finished();
  const unsigned most_spins = wait.awaited > job_.rank() ? lower_rank_spins_ : thread_spins_;
  if (owns_core_ && wait.spins < most_spins && !GlobalLock::is_wanted()) {
    spin(wait);
    return true;
  }
  ++wait.spins;
  const KeptCall kept(call_);
  const GlobalLock::Released released;
  return yield(wait);
}

void Waiter::step_aside() const {
  if (GlobalLock::is_shared()) {
    wake_finished();
    const KeptCall kept(call_);
    const GlobalLock::Released released;
    sched_yield();
  } else {
    core_.leave();
    link_.sleep_unless([] { return false; }, time_of(message_choices().poll_nap));
    core_.resume();
  }
}

// While thousands of ranks start, the first would keep the cores busy with their reports.
std::chrono::microseconds Waiter::next_nap(Wait& wait) const {
  if (!std::exchange(wait.has_napped, true)) return time_of(message_choices().first_nap);
  if (job_.is_starting()) return time_of(message_choices().starting_nap);
  ++wait.long_naps;
  return time_of(message_choices().long_nap);
}

void Waiter::sleep_unless(const std::function<bool()>& done, std::chrono::microseconds limit,
                          Wait& wait) {
  core_.leave();
  GlobalLock::is_enabled() ? sleep_among_threads(done, limit, wait)
                           : link_.sleep_unless(std::cref(done), limit);
  core_.resume();
}

void Waiter::sleep_among_threads(const std::function<bool()>& done, std::chrono::microseconds limit,
                                 Wait& wait) {
  const MessageChoices& choices = message_choices();
  wake_finished();
  Doorbell own;
  const bool listens = wait.disturbances < choices.most_disturbances() || !GlobalLock::is_shared();
  Sleeper sleeper{done, listens ? link_.doorbell() : own};
  const Doorbell::Ticket ticket = sleeper.doorbell.arm();
  if ((listens && link_.has_news()) || done()) return;
  const auto start = Clock::now();
  sleepers_.push_back(sleeper);
  {
    const KeptCall kept(call_);
    const GlobalLock::Released released;
    sleeper.doorbell.await_ring(ticket,
                                listens ? limit : std::min(limit, time_of(choices.deaf_nap)));
    const bool was_short = Clock::now() - start < time_of(choices.disturbed_nap);
    wait.disturbances = !listens    ? choices.most_disturbances() - 1
                        : was_short ? wait.disturbances + 1
                                    : 0;
  }
  sleepers_.erase(sleeper);
}

void Waiter::wake_finished() const {
  for (const Sleeper* sleeper = sleepers_.front(); sleeper != nullptr;
       sleeper = sleeper->links.next) {
    if (is_over(sleeper->done)) sleeper->doorbell.ring();
  }
}

// The holder may have lost its core to this rank.
void Waiter::await_release(const std::atomic<bool>& is_held) {
  const auto is_free = [&] { return !is_held.load(std::memory_order_relaxed); };
  if (spin_until(is_free, message_choices().lock_spins())) return;
  while (!is_free()) sched_yield();
}

}  // namespace pms
