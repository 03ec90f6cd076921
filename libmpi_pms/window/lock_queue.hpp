// The lock that MPI_Win_lock takes on one rank's window, with the origins that wait for it.
//
// Origins get it in the order in which they asked, so none starves. But a shared request that waits
// behind an exclusive one could hold up the very rank that the sharers are waiting for. So an
// origin that has waited a while may insist, and then joins the sharers out of turn.
#pragma once

#include <algorithm>
#include <mutex>
#include <vector>

#include "window/access.hpp"

namespace pms {

enum class LockMode : std::uint8_t { shared, exclusive };

// It may lie in shared memory, and is followed by room for one waiter for each rank. All zeros is a
// free lock.
class LockQueue {
 public:
  static std::size_t bytes_for(int ranks) { return sizeof(LockQueue) + ranks * sizeof(Waiter); }

  // Both return whether the origin has got the lock just now.
  bool request(int origin, LockMode mode) {
    const std::lock_guard lock(guard_);
    if (waiting_ == 0 && take(mode)) return true;
    ++waiting_;
    waiters().back() = {origin, mode};
    return false;
  }

  bool insist(int origin) {
    const std::lock_guard lock(guard_);
    const auto own = std::ranges::find(waiters(), origin, &Waiter::origin);
    if (own == waiters().end() || !take(own->mode)) return false;
    std::shift_left(own, waiters().end(), 1);
    --waiting_;
    return true;
  }

  // Returns the origins that get it instead. If a sharer is next, all the waiting sharers go with
  // it, since they may have insisted in vain.
  std::vector<int> release() {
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

 private:
  struct Waiter {
    int origin;
    LockMode mode;
  };

  std::span<Waiter> waiters() { return {reinterpret_cast<Waiter*>(this + 1), waiting_}; }
  bool take(LockMode mode) {
    if (holders_ != 0 && (mode == LockMode::exclusive || mode_ == LockMode::exclusive))
      return false;
    mode_ = mode;
    ++holders_;
    return true;
  }

  SpinLock guard_;  // Guards the rest.
  LockMode mode_;   // Of the holders.
  std::uint32_t holders_, waiting_;
};

}  // namespace pms
