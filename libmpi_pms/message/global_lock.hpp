// The lock that lets one thread at a time into the library, under MPI_THREAD_MULTIPLE or beside the
// progress thread. Other programs pay a predictable branch. A thread that holds it may take it
// again.
#pragma once

namespace pms {

class GlobalLock {
 public:
  // For MPI_THREAD_MULTIPLE. Until this is called, an object of this class does nothing.
  static void enable() { enabled_ = guards_calls_ = true; }
  static bool is_enabled() { return enabled_; }
  // For the progress thread, which shares only the messenger with the program. From now on each
  // call that may use the messenger holds the lock, and so does the present one.
  static void guard_calls() {
    if (guards_calls_) return;
    guards_calls_ = true;
    take();
  }
  static bool guards_calls() { return guards_calls_; }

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
    int depth_;  // If the lock comes into use meanwhile, the call that goes on holds it once.
  };

  static void take();
  // Does nothing if the thread does not hold the lock.
  static void give();

 private:
  static int release_all();
  static void reacquire(int former_depth);

  static inline bool enabled_ = false, guards_calls_ = false;
  bool held_;
};

}  // namespace pms
