// A window for one-sided communication: its epochs, and the way that each access takes.
//
// Where this process has the target's memory mapped, an access is done on the spot. That is so for
// the rank itself, and for allocated and shared windows on one host. A contiguous put or get goes
// by RDMA where the link has that. Any other access goes by protocol.hpp, and the target's progress
// thread serves it while the target computes.
//
// In each case an access may take effect as soon as it is issued. So a fence completes the rank's
// own accesses and is then a barrier, whatever the program asserts.
#pragma once

#include <map>

#include "base/error.hpp"
#include "window/active_target.hpp"
#include "window/passive_target.hpp"
#include "window/target.hpp"

namespace pms {

class RmaWindow {
 public:
  using Completion = rma::Origin::Completion;

  // A process's windows, so that a frame finds the one that it is for.
  class Registry {
   public:
    explicit Registry(Messenger& messenger);
    Registry(const Registry&) = delete;
    Registry& operator=(const Registry&) = delete;

    // For the deadlock report: the locks that this rank holds or waits for. Empty if it has none.
    std::string describe_locks() const;

   private:
    friend RmaWindow;
    std::map<Context, RmaWindow*> windows_;
  };

  // Collective. The communicator is the window's own.
  RmaWindow(Registry& registry, Communicator comm, const WindowPlan& plan);
  RmaWindow(const RmaWindow&) = delete;
  RmaWindow& operator=(const RmaWindow&) = delete;
  // Collective, and comes before the destructor. A second call does nothing.
  void close();

  Team& team() { return team_; }
  WindowMemory& memory() { return memory_; }
  void set_name(const std::string& name);

  // Null if the origin's buffers are free already.
  std::shared_ptr<rma::Transfer> issue(const WindowAccess& access);

  // With `opens`, accesses may follow.
  void fence(bool opens);

  void post(const Group& origins) { active_.post(ranks_of(origins)); }
  void start(const Group& targets);
  void complete();
  bool end_exposure(bool waits) { return active_.end_exposure(waits); }

  void lock(int target, LockMode mode, rma::LockCheck check);
  void lock_all(rma::LockCheck check);
  void unlock(int target);
  void unlock_all();
  void flush(Completion completion, int target);
  void flush_all(Completion completion);
  // Orders this rank's loads and stores against those of the others.
  void sync();

 private:
  // A fence opens an epoch only if an access follows it.
  enum class Fence : std::uint8_t { none, passed, accessed };

  Context context() const { return team_.receive({}, 0, 0).pattern.context; }
  bool is_served() const { return !memory_.is_shared() && team_.size() > 1; }
  std::vector<int> ranks_of(const Group& group) const;
  void check_outside_locks() const;
  void check_outside_start() const;
  void leave_fence();
  // Throws unless epochs may overlap, stay open or be left out, as under Open MPI.
  void tolerate(const std::string& cause) const;
  // False if the access lies in none.
  bool enter_epoch(const WindowAccess& access);
  [[gnu::noinline]] void issue_and_complete(const WindowAccess& access, std::ptrdiff_t offset);
  std::ptrdiff_t offset_of(const WindowAccess& access) const;
  [[noreturn, gnu::cold, gnu::noinline]] void fail_outside(ErrorClass kind,
                                                           const WindowAccess& access,
                                                           const std::string& where) const;

  Registry& registry_;
  Team team_;
  WindowMemory memory_;
  rma::Origin origin_{team_, memory_};
  rma::Target target_{team_, memory_};
  rma::ActiveTarget active_{team_};
  rma::PassiveTarget passive_{team_, memory_, origin_};
  Fence fence_ = Fence::none;
  bool is_closed_ = false;
  unsigned syncs_ = 0;
};

}  // namespace pms
