// The lock that lets one thread at a time into the library, under MPI_THREAD_MULTIPLE. Other
// programs pay one predictable branch a call. A thread that holds it may take it again.
#pragma once

namespace pms {

class GlobalLock {
 public:
  // Until this is called, the lock does nothing.
  static void enable() { enabled_ = true; }
  static bool is_enabled() { return enabled_; }

  GlobalLock() : held_(enabled_) {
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
    Released() : depth_(enabled_ ? release_all() : 0) {}
    Released(const Released&) = delete;
    Released& operator=(const Released&) = delete;
    ~Released() {
      if (depth_ != 0) [[unlikely]]
        reacquire(depth_);
    }

   private:
    int depth_;
  };

  static void take();
  static void give();

 private:
  static int release_all();
  static void reacquire(int former_depth);

  static inline bool enabled_ = false;
  bool held_;
};

}  // namespace pms
