#include "ofi/completion_thread.hpp"

#include <sys/epoll.h>

namespace pms {
namespace {

using namespace std::chrono_literals;

constexpr auto between_looks_on_own_core = 2ms, between_looks_on_shared_core = 16ms;
constexpr auto between_polls = 1ms;
// Providers have timers of their own, for which their descriptors do not become readable.
constexpr auto longest_doze = 100ms;
constexpr int most_polls_in_a_row = 16;

void watch_for_input(const Descriptor& set, int operation, int member, unsigned events) {
  epoll_event event{events, {.fd = member}};
  if (member >= 0 && epoll_ctl(set.get(), operation, member, &event) != 0)
    fail_with_errno("watch libfabric's descriptor");
}

}  // namespace

CompletionThread::CompletionThread(const Job& job, int descriptor, Doorbell& doorbell,
                                   std::function<Next()> poll)
    : descriptor_(descriptor),
      doorbell_(doorbell),
      poll_(std::move(poll)),
      between_looks_(job.plan().crowded ? between_looks_on_shared_core : between_looks_on_own_core),
      events_(epoll_create1(EPOLL_CLOEXEC)) {
  if (!events_) fail_with_errno("create an epoll set");
  watch_for_input(events_, EPOLL_CTL_ADD, wakeup_.descriptor(), EPOLLIN);
  thread_ = thread_without_signals([this, &job] { job.ending_on_failure([this] { run(); }); });
}

CompletionThread::~CompletionThread() {
  is_closing_ = true;
  wakeup_.give();
  thread_.join();
}

void CompletionThread::listen() {
  const std::lock_guard lock(mutex_);
  is_listening_ = true;
  watch_for_input(events_, std::exchange(is_attached_, true) ? EPOLL_CTL_MOD : EPOLL_CTL_ADD,
                  descriptor_, EPOLLIN | EPOLLONESHOT);
}

// Even when it is not listened to, a descriptor in the set adds to the cost of each packet.
void CompletionThread::detach() {
  const std::lock_guard lock(mutex_);
  if (!is_listening_ && std::exchange(is_attached_, false))
    watch_for_input(events_, EPOLL_CTL_DEL, descriptor_, 0);
}

void CompletionThread::stand_by() {
  if (!is_listening_.load(std::memory_order_relaxed)) return;
  is_listening_ = false;
  detach();
  rouse();
}

// False if the time has run out.
bool CompletionThread::wait(std::chrono::milliseconds limit) {
  epoll_event event{};
  if (epoll_wait(events_.get(), &event, 1, static_cast<int>(limit.count())) != 1) return false;
  if (event.data.fd == descriptor_) {
    is_listening_ = false;
    doorbell_.ring();
  } else {
    wakeup_.clear();
  }
  return true;
}

void CompletionThread::run() {
  std::chrono::milliseconds limit = between_looks_;
  for (std::uint32_t polls_before = 0; !is_closing_;) {
    if (!wait(limit) && !is_dozing_) detach();
    const std::uint32_t polls = polls_.load(std::memory_order_relaxed);
    const bool is_rank_away = std::exchange(polls_before, polls) == polls;
    // Set before the poll, so that work which comes after that rouses the thread.
    is_dozing_ = is_rank_away;
    limit = between_looks_;
    if (!is_rank_away) continue;
    Next next = Next::nothing;
    for (int round = 0; round < most_polls_in_a_row && next == Next::nothing; ++round)
      next = poll_();
    limit = next == Next::the_descriptor ? longest_doze : between_polls;
    if (next != Next::the_descriptor) is_dozing_ = false;
  }
}

}  // namespace pms
