// The lock that lets one thread at a time into the library, under MPI_THREAD_MULTIPLE. Other
// programs pay one predictable branch a call. A thread may take it again, from a callback.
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

  // Lets the other threads in while it lives, however often this one holds the lock.
  class Away {
   public:
    Away();
    Away(const Away&) = delete;
    Away& operator=(const Away&) = delete;
    ~Away();

   private:
    bool was_held_;
  };

 private:
  static void take();
  static void give();

  static inline bool shared_ = false;
  bool held_;
};

}  // namespace pms
