// The threads of the program that sleep in a wait under MPI_THREAD_MULTIPLE.
//
// A frame wakes them all through the link's doorbell. But another thread may also end their waits
// without any frame, or take the frame first. So a thread that has done anything tests their
// conditions, and wakes those whose waits are over.
//
// A thread that waits for long beside one that exchanges many messages would be woken by each of
// them. It then leaves the doorbell for a moment, since the busy thread is taking in the frames.
#pragma once

#include <functional>

#include "base/intrusive_list.hpp"
#include "fabric/link.hpp"

namespace pms {

// All of it is called with the global lock held.
class Sleepers {
 public:
  explicit Sleepers(Link& link) : link_(link) {}

  bool empty() const { return sleepers_.empty(); }
  // Releases the lock meanwhile. `disturbances` counts the short sleeps in a row of this wait.
  void sleep_unless(const std::function<bool()>& done, std::chrono::microseconds limit,
                    int& disturbances);
  void wake_finished() const;

 private:
  struct Sleeper {
    const std::function<bool()>& done;
    Doorbell& doorbell;
    ListNode<Sleeper> links;
  };

  Link& link_;
  IntrusiveList<Sleeper, &Sleeper::links> sleepers_;
};

}  // namespace pms
