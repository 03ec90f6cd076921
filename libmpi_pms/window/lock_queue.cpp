#include "window/lock_queue.hpp"

#include <mutex>

namespace pms {

bool LockQueue::take(LockMode mode) {
  if (holders_ != 0 && (mode == LockMode::exclusive || mode_ == LockMode::exclusive)) return false;
  mode_ = mode;
  ++holders_;
  return true;
}

bool LockQueue::request(int origin, LockMode mode) {
  const std::lock_guard lock(guard_);
  if (waiting_ == 0 && take(mode)) return true;
  ++waiting_;
  waiters().back() = {origin, mode};
  return false;
}

bool LockQueue::insist(int origin) {
  const std::lock_guard lock(guard_);
  const auto own = std::ranges::find(waiters(), origin, &Waiter::origin);
  if (own == waiters().end() || !take(own->mode)) return false;
  std::shift_left(own, waiters().end(), 1);
  --waiting_;
  return true;
}

// If a sharer is next, all the waiting sharers go with it, since they may have insisted in vain.
std::vector<int> LockQueue::release() {
  const std::lock_guard lock(guard_);
  std::vector<int> granted;
  if (--holders_ != 0) return granted;
  std::uint32_t kept = 0;
  for (const Waiter waiter : waiters()) {
    if (take(waiter.mode)) {
      granted.push_back(waiter.origin);
    } else {
      waiters()[kept++] = waiter;
    }
  }
  waiting_ = kept;
  return granted;
}

}  // namespace pms
