#include "message/progress_thread.hpp"

#include "base/thread.hpp"
#include "choices/messages.hpp"
#include "message/messenger.hpp"

namespace pms {

ProgressThread::ProgressThread(Messenger& messenger, Link& link)
    : messenger_(messenger),
      link_(link),
      slowdown_(messenger.job().plan().crowded ? message_choices().crowded_intervals() : 1),
      interval_(slowdown_ * time_of(message_choices().window_interval)) {
  GlobalLock::guard_calls();
  thread_ =
      thread_without_signals([this] { messenger_.job().ending_on_failure([this] { run(); }); });
}

ProgressThread::~ProgressThread() {
  GlobalLock::take();
  is_closing_ = true;
  summon();
  link_.doorbell().ring();
  GlobalLock::give();
  const GlobalLock::Released released;
  thread_.join();
}

void ProgressThread::add_user() {
  ++users_;
  engage();
}

void ProgressThread::summon() {
  is_engaged_ = true;
  ++summons_;
  futex_wake_all(summons_);
}

std::chrono::microseconds ProgressThread::longest_interval() const {
  const MessageChoices& choices = message_choices();
  return slowdown_ * time_of(users_ != 0 ? choices.window_interval : choices.idle_interval);
}

void ProgressThread::run() {
  std::optional<Listening> listening;
  for (std::uint32_t summons = summons_; !is_closing_; summons = summons_) {
    if (!is_engaged_) {
      futex_wait(summons_, summons);
      continue;
    }
    const std::uint32_t polls = messenger_.polls();
    if (listening) {
      link_.doorbell().await_ring(listening->ticket, listening->limit);
      is_listening_ = false;
      listening.reset();
    } else {
      futex_wait(summons_, summons, interval_);
    }
    interval_ = std::min(2 * interval_, longest_interval());
    if (is_closing_ || !is_program_away(polls)) continue;
    GlobalLock::take_for_progress_thread();
    listening = serve();
    GlobalLock::give();
  }
}

// A program that sleeps in a call counts as away. The thread then waits for the lock, at no cost.
bool ProgressThread::is_program_away(std::uint32_t polls_before) {
  const std::uint32_t polls = messenger_.polls();
  if (polls == polls_before) return true;
  if (GlobalLock::is_held()) return false;
  std::this_thread::sleep_for(time_of(message_choices().away_time));
  return messenger_.polls() == polls;
}

// Eager messages would have arrived as well without it. It has been needed if it has sent anything.
std::optional<ProgressThread::Listening> ProgressThread::serve() {
  if (is_closing_) return std::nullopt;
  const std::uint64_t frames_sent = messenger_.frames_sent();
  bool has_more = true;
  while (has_more && !GlobalLock::is_wanted()) has_more = messenger_.progress_in_background();
  if (messenger_.frames_sent() != frames_sent)
    interval_ = slowdown_ * time_of(message_choices().busy_interval);
  if (has_more) return std::nullopt;
  // A thread of the program that sleeps on the doorbell engages this one again when it wakes.
  if (messenger_.has_sleepers() || (users_ == 0 && !messenger_.has_open_transfers())) {
    is_engaged_ = interval_ < longest_interval();
    return std::nullopt;
  }
  is_listening_ = true;
  const Doorbell::Ticket ticket = link_.doorbell().arm();
  // A sender may have announced its frame and lost the core before finishing it.
  if (link_.has_news() || messenger_.has_task_with_news())
    return Listening{ticket, time_of(message_choices().away_time)};
  return Listening{ticket, messenger_.has_backlog() ? link_.room_retry() : Timeout()};
}

}  // namespace pms
