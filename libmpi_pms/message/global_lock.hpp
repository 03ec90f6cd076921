// The lock that lets one thread at a time into the library, under MPI_THREAD_MULTIPLE or beside the
// progress thread. Other programs pay a predictable branch. A thread that holds it may take it
// again.
//
// Most programs make all their calls from one thread, so the lock is biased towards the thread that
// turned it on. That owner takes it with plain loads and stores. Any other thread takes a mutex,
// marks the lock as contested, and waits for the owner to leave. In between it has the kernel put a
// memory barrier into the owner (membarrier), so that one of the two sees the other. A second
// thread of the program ends the bias for good, and from then on all use the mutex.
#pragma once

#include <atomic>
#include <cstdint>

namespace pms {

// Cheaper than a thread-local variable, which costs a call in a shared library.
inline const void* this_thread() { return __builtin_thread_pointer(); }

class GlobalLock {
 public:
  // For MPI_THREAD_MULTIPLE. Until this is called, an object of this class does nothing.
  static void enable();
  static bool is_enabled() { return enabled_; }
  // For the progress thread, which shares only the messenger with the program. From now on each
  // call that may use the messenger holds the lock, and so does the present one.
  static void guard_calls();
  static bool guards_calls() { return guards_calls_; }

  // Whether several threads may be calling at once. A thread that waits must then let others in.
  static bool is_shared() { return is_shared_.load(std::memory_order_relaxed); }
  // Two hints, for a thread that holds the lock and for one that does not.
  static bool is_wanted() { return waiters_.load(std::memory_order_relaxed) != 0; }
  static bool is_held() {
    return owner_depth_.load(std::memory_order_relaxed) != 0 ||
           holder_.load(std::memory_order_relaxed) != nullptr;
  }

  explicit GlobalLock(bool even_if_disabled = false) : held_(enabled_ || even_if_disabled) {
    if (held_) [[unlikely]]
      take();
  }
  GlobalLock(const GlobalLock&) = delete;
  GlobalLock& operator=(const GlobalLock&) = delete;
  ~GlobalLock() {
    if (held_) [[unlikely]]
      give();
  }

  // Lets the other threads in while it lives, however often this one holds the lock. The thread may
  // meanwhile take the lock anew, as a callback does that calls the library.
  class Released {
   public:
    Released() : depth_(guards_calls_ ? release_all() : 1) {}
    Released(const Released&) = delete;
    Released& operator=(const Released&) = delete;
    ~Released() {
      if (guards_calls_ && depth_ != 0) [[unlikely]]
        reacquire(depth_);
    }

   private:
    std::uint32_t
        depth_;  // If the lock comes into use meanwhile, the call that goes on holds it once.
  };

  static void take() {
    if (!is_owner()) return take_mutex(Taker::program);
    const std::uint32_t depth = owner_depth_.load(std::memory_order_relaxed);
    owner_depth_.store(depth + 1, std::memory_order_relaxed);
    std::atomic_signal_fence(std::memory_order_seq_cst);
    // Acquires what give_mutex() released.
    if (depth == 0 && is_contested_.load(std::memory_order_acquire)) step_back();
  }
  static void take_for_progress_thread() { take_mutex(Taker::progress_thread); }
  // Does nothing if the thread does not hold the lock.
  static void give() {
    const std::uint32_t depth = is_owner() ? owner_depth_.load(std::memory_order_relaxed) : 0;
    if (depth == 0) return give_mutex();
    owner_depth_.store(depth - 1, std::memory_order_release);  // Pairs with await_owner().
    std::atomic_signal_fence(std::memory_order_seq_cst);
    if (depth == 1 && is_contested_.load(std::memory_order_relaxed)) wake_contestant();
  }

 private:
  enum class Taker : std::uint8_t { program, progress_thread };

  static bool is_owner() { return owner_.load(std::memory_order_relaxed) == this_thread(); }
  static void begin_bias();
  static void take_mutex(Taker taker);
  static void await_owner();
  static void give_mutex();
  static void step_back();
  static void wake_contestant();
  static std::uint32_t release_all();
  static void reacquire(std::uint32_t former_depth);

  static inline bool enabled_ = false, guards_calls_ = false;
  static inline std::atomic<bool> is_shared_{false};
  static inline std::atomic<bool> is_contested_{true};  // Always, while there is no owner.
  static inline std::atomic<const void*> owner_{nullptr};
  static inline std::atomic<std::uint32_t> owner_depth_{0};
  static inline std::atomic<const void*> holder_{nullptr};  // Of the mutex.
  static inline std::atomic<int> waiters_{0};               // For the mutex.

  bool held_;
};

}  // namespace pms
