// The locks that one origin holds on a window, or waits for.
#pragma once

#include "window/memory.hpp"
#include "window/origin.hpp"

namespace pms::rma {

// With `no_conflict`, the program has promised that the lock is free, and it is not really taken.
enum class LockCheck : std::uint8_t { checked, no_conflict };

class PassiveTarget {
 public:
  PassiveTarget(const Communicator& comm, const WindowMemory& memory, Origin& origin)
      : comm_(comm), memory_(memory), origin_(origin), holds_(comm.size()) {}

  bool is_open() const { return locked_ != 0; }
  bool has_locked_all() const { return has_locked_all_; }
  bool covers(int target) const { return holds_[target].state != State::none; }
  // Comes before each access to a target that is covered.
  void await_lock(int target) {
    if (holds_[target].state > State::unchecked) acquire(target);
  }

  void lock(int target, LockMode mode, LockCheck check);
  void lock_all(LockCheck check);
  // These do not complete the accesses, but each release follows them.
  void unlock(int target);
  void release_all();

  void on_grant(int target) { holds_[target].state = State::held; }
  // For the deadlock report, as in "holds the shared lock of rank 2".
  std::vector<std::string> describe() const;

 private:
  // lock_all() defers the lock of a remote target until it is accessed.
  enum class State : std::uint8_t { none, held, unchecked, deferred, requested };
  struct Hold {
    State state = State::none;
    LockMode mode = LockMode::shared;
  };

  void acquire(int target);
  void ask(int target, Request::Kind kind);
  void release(int target);

  const Communicator& comm_;
  const WindowMemory& memory_;
  Origin& origin_;
  std::vector<Hold> holds_;  // By target.
  int locked_ = 0;
  bool has_locked_all_ = false;
};

}  // namespace pms::rma
