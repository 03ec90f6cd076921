#include "fabric/network_thread.hpp"

#include <sys/epoll.h>
#include <sys/syscall.h>
#include <unistd.h>

namespace pms {

EpollSet::EpollSet() : set_(epoll_create1(EPOLL_CLOEXEC)) {
  if (!set_) fail_with_errno("create an epoll set");
}

void EpollSet::put(int member, unsigned events, WorldRank rank) const {
  epoll_event event{events, {.fd = index(rank)}};
  if (epoll_ctl(set_.get(), EPOLL_CTL_MOD, member, &event) != 0 &&
      epoll_ctl(set_.get(), EPOLL_CTL_ADD, member, &event) != 0)
    fail_with_errno("watch a connection");
}

void EpollSet::remove(int member) const { epoll_ctl(set_.get(), EPOLL_CTL_DEL, member, nullptr); }

// libc's epoll_wait() costs extra once there is a second thread.
void EpollSet::add_ready(std::vector<WorldRank>& ranks) const {
  std::array<epoll_event, 32> events;
  const long count =
      syscall(SYS_epoll_pwait, set_.get(), events.data(), events.size(), 0, nullptr, 0);
  for (long i = 0; i < count; ++i) ranks.push_back(WorldRank{events[i].data.fd});
}

void NetworkThread::start(const Job& job, const NetworkTransports& transports) {
  thread_ = thread_without_signals(
      [this, &job, &transports] { job.ending_on_failure([&] { run(transports); }); });
}

void NetworkThread::stop() {
  is_closing_ = true;
  rouse();
  thread_.join();
}

void NetworkThread::listen(int descriptor) const {
  if (descriptor >= 0) alarms_.put(descriptor, EPOLLIN | EPOLLONESHOT);
}

void NetworkThread::run(const NetworkTransports& transports) {
  while (!is_closing_) {
    Poll poll;
    poll.add(wakeup_.descriptor());
    poll.add(alarms_.descriptor());
    for (const auto& transport : transports) transport->watch(poll);
    poll.wait();
    if (poll.is_ready(wakeup_.descriptor())) wakeup_.clear();
    if (std::vector<WorldRank> spent; poll.is_ready(alarms_.descriptor())) {
      alarms_.add_ready(spent);
      wake_rank();
    }
    for (const auto& transport : transports) transport->serve(poll);
  }
}

}  // namespace pms
