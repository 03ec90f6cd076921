// The lock that MPI_Win_lock takes on one rank's window, with the origins that wait for it.
//
// Origins get it in the order in which they asked, so none starves. But a shared request that waits
// behind an exclusive one could hold up the very rank that the sharers are waiting for. So an
// origin that has waited a while may insist, and then joins the sharers out of turn.
#pragma once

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
  bool request(int origin, LockMode mode);
  bool insist(int origin);
  // Returns the origins that get it instead.
  std::vector<int> release();

 private:
  struct Waiter {
    int origin;
    LockMode mode;
  };

  std::span<Waiter> waiters() { return {reinterpret_cast<Waiter*>(this + 1), waiting_}; }
  bool take(LockMode mode);

  SpinLock guard_;  // Guards the rest.
  LockMode mode_;   // Of the holders.
  std::uint32_t holders_, waiting_;
};

}  // namespace pms
