// The lock that lets one thread at a time into the library, under MPI_THREAD_MULTIPLE. Other
// programs pay one predictable branch a call. A thread that holds it may take it again.
#pragma once

namespace pms {

class Turn {
 public:
  // From now on turns are taken.
  static void begin_sharing() { shared_ = true; }
  static bool is_shared() { return shared_; }

  Turn() : held_(shared_) {
    if (held_) [[unlikely]]
      take();
  }
  Turn(const Turn&) = delete;
  Turn& operator=(const Turn&) = delete;
  ~Turn() {
    if (held_) [[unlikely]]
      give();
  }

  // Lets the other threads in while it lives, however often this one holds the lock. The thread may
  // meanwhile take a new turn, as a callback does that calls the library.
  class Away {
   public:
    Away() : depth_(shared_ ? give_all() : 0) {}
    Away(const Away&) = delete;
    Away& operator=(const Away&) = delete;
    ~Away() {
      if (depth_ != 0) [[unlikely]]
        take_all(depth_);
    }

   private:
    int depth_;
  };

  static void take();
  static void give();

 private:
  static int give_all();
  static void take_all(int former_depth);

  static inline bool shared_ = false;
  bool held_;
};

}  // namespace pms
