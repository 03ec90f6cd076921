// The policy for waiting: what a thread does between two looks at what it waits for. The names in
// brackets are entries of choices/messages.hpp.
//
// Spinning. A rank with a core of its own spins. So does one that shares a core, but only briefly
// (answer_spins) and while the rank that it waits for is running on another core. That rank may
// answer sooner than a yield would return.
//
// Yielding. Otherwise it yields, unless fabric/core_share.hpp finds that this would give the core
// away to an unrelated process.
//
// Sleeping. After a while (spin_time) it sleeps on the link's doorbell. Most sleeps are short, so
// only those after the first (first_nap) are reported to the launcher.
//
// Among threads. A rank's threads usually share its core. One that waits keeps the core and the
// global lock for about as long as an answer takes from a thread that is running (thread_spins),
// and then yields both. If two ranks changed threads at once, they would miss each other again, so
// the lower rank stays longer (lower_rank_spins).
//
// A frame wakes all sleeping threads. But another thread may also end their waits without any
// frame, or take the frame first. So a thread that has done anything tests their conditions, and
// wakes those whose waits are over. A sleeper beside a thread that exchanges many messages would be
// woken by each of them, so it leaves the doorbell for a moment (deaf_nap).
#pragma once

#include <chrono>
#include <functional>

#include "base/intrusive_list.hpp"
#include "fabric/core_share.hpp"
#include "fabric/link.hpp"
#include "message/global_lock.hpp"

namespace pms {

// The call that the program is in, for the deadlock report.
struct Call {
  const char* name = nullptr;
  std::uintptr_t context = 0;  // The bits of its handle.
};

// All but the static functions are called with the global lock held.
class Waiter {
 public:
  // How far one thread's wait has gone since anything last happened.
  struct Wait {
    std::optional<WorldRank> awaited;  // The rank that it is most likely for.
    // While this holds, that rank is on this host, and the next look need not go to the network.
    bool expects_answer = false;
    bool has_napped = false;
    unsigned answer_spins = 0;  // That are left.
    unsigned spins = 0, pauses = 0, timed_pause = 0, long_naps = 0, disturbances = 0;
    std::chrono::steady_clock::time_point deadline;
  };

  Waiter(const Job& job, Link& link, Call& call);

  [[gnu::always_inline]] Wait begin(std::optional<WorldRank> awaited) const {
    const bool is_near = awaited && (is_one_host_ || link_.endpoint(*awaited).shares_memory);
    return {.awaited = awaited, .answer_spins = is_near ? answer_spins_ : 0};
  }
  // Lets a moment pass. False if the thread should sleep.
  [[gnu::always_inline]] bool pause(Wait& wait) const {
    if (GlobalLock::is_shared()) return pause_among_threads(wait);
    wait.expects_answer =
        wait.answer_spins != 0 && (owns_core_ || core_.runs_elsewhere(*wait.awaited));
    if (wait.answer_spins != 0) --wait.answer_spins;
    if (!owns_core_) return wait.expects_answer || yield(wait);
    spin(wait);
    return ++wait.pauses - wait.timed_pause < untimed_spins_ || has_time(wait);
  }
  std::chrono::microseconds next_nap(Wait& wait) const;
  // Releases the lock meanwhile. May return early.
  void sleep_unless(const std::function<bool()>& done, std::chrono::microseconds limit, Wait& wait);

  // Programs poll in loops, and the rank or thread that they wait for may need this core.
  [[gnu::always_inline]] void pause_after_poll() const {
    if (GlobalLock::is_shared() || !(owns_core_ || core_.yield())) step_aside();
  }

  bool has_sleepers() const { return !sleepers_.empty(); }
  void wake_finished() const;

  // For memory that another rank is about to write. False if it has not within so many spins.
  template <class Done>
  static bool spin_until(Done done, std::size_t most_spins) {
    for (std::size_t spins = 0; !done(); ++spins) {
      if (spins == most_spins) return false;
      relax();
    }
    return true;
  }
  // For a lock in shared memory, whose holder rings no doorbell.
  static void await_release(const std::atomic<bool>& is_held);

 private:
  struct Sleeper {
    const std::function<bool()>& done;
    Doorbell& doorbell;
    ListNode<Sleeper> links;
  };

  void spin(Wait& wait) const {
    if (++wait.spins >= quick_spins_) relax();
  }
  [[gnu::always_inline]] bool yield(Wait& wait) const {
    return (++wait.pauses < untimed_yields_ || has_time(wait)) && core_.yield();
  }
  static bool has_time(Wait& wait);
  bool pause_among_threads(Wait& wait) const;
  void sleep_among_threads(const std::function<bool()>& done, std::chrono::microseconds limit,
                           Wait& wait);
  void step_aside() const;

  const Job& job_;
  Link& link_;
  Call& call_;
  CoreShare core_;
  bool owns_core_, is_one_host_;
  unsigned quick_spins_, untimed_spins_, untimed_yields_, answer_spins_;
  unsigned thread_spins_, lower_rank_spins_;
  IntrusiveList<Sleeper, &Sleeper::links> sleepers_;
};

}  // namespace pms
