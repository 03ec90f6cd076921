#include "message/progress_thread.hpp"

#include "base/thread.hpp"
#include "message/messenger.hpp"

namespace pms {
namespace {

// Each look costs a switch of threads. Ranks that share a core would pay for each other's too.
constexpr std::chrono::microseconds time_standing_by{500}, time_standing_by_if_crowded{4000};

}  // namespace

ProgressThread::ProgressThread(Messenger& messenger, Link& link)
    : messenger_(messenger), link_(link) {
  GlobalLock::guard_calls();
  thread_ =
      thread_without_signals([this] { messenger_.job().ending_on_failure([this] { run(); }); });
}

ProgressThread::~ProgressThread() {
  GlobalLock::take();
  is_closing_ = true;
  summon();
  link_.doorbell().interrupt();
  GlobalLock::give();
  const GlobalLock::Released released;
  thread_.join();
}

void ProgressThread::add_user() {
  if (users_++ == 0) summon();
}

void ProgressThread::summon() {
  ++summons_;
  futex_wake_all(summons_);
}

void ProgressThread::run() {
  GlobalLock::take();
  while (!is_closing_) {
    if (users_ == 0) {
      stand_by({});
    } else if (messenger_.progress_in_background()) {
      has_been_called_ = false;
      const GlobalLock::Released released;
    } else if (std::exchange(has_been_called_, false)) {
      stand_by(messenger_.job().plan().crowded ? time_standing_by_if_crowded : time_standing_by);
    } else {
      listen();
    }
  }
  GlobalLock::give();
}

void ProgressThread::listen() {
  Doorbell& doorbell = link_.doorbell();
  doorbell.arm();
  const bool has_news = link_.has_news();
  const Timeout limit = messenger_.has_backlog() ? link_.room_retry() : Timeout();
  is_listening_ = true;
  {
    const GlobalLock::Released released;
    // A sender may have announced its frame and lost the core before finishing it.
    has_news ? std::this_thread::yield() : doorbell.await_ring(limit);
  }
  is_listening_ = false;
}

void ProgressThread::stand_by(Timeout limit) {
  const std::uint32_t seen = summons_;
  const GlobalLock::Released released;
  futex_wait(summons_, seen, limit);
}

}  // namespace pms
