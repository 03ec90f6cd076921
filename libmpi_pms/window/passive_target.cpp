#include "window/passive_target.hpp"

#include "base/error.hpp"

namespace pms::rma {
namespace {

constexpr std::chrono::milliseconds before_insisting{15};

}  // namespace

void PassiveTarget::lock(int target, LockMode mode, LockCheck check) {
  if (covers(target))
    fail(ErrorClass::rma_sync, "this rank has already locked rank {}; unlock it first", target);
  ++locked_;
  holds_[target] = {check == LockCheck::checked ? State::deferred : State::unchecked, mode};
  await_lock(target);
}

// The program may load from and store to any part that is mapped, so those are locked at once.
void PassiveTarget::lock_all(LockCheck check) {
  if (is_open()) fail(ErrorClass::rma_sync, "this rank already holds a lock; unlock it first");
  has_locked_all_ = true;
  locked_ = comm_.size();
  std::ranges::fill(holds_, Hold{check == LockCheck::checked ? State::deferred : State::unchecked});
  for (int target = 0; target < comm_.size(); ++target) {
    if (memory_.reaches(target)) await_lock(target);
  }
}

void PassiveTarget::ask(int target, Request::Kind kind) {
  const LockMode mode = holds_[target].mode;
  if (!memory_.reaches(target)) return origin_.send(target, {.kind = kind, .mode = mode});
  LockQueue& lock = memory_.lock(target);
  if (kind == Request::Kind::lock ? lock.request(comm_.rank(), mode) : lock.insist(comm_.rank()))
    on_grant(target);
}

void PassiveTarget::acquire(int target) {
  Hold& hold = holds_[target];
  if (std::exchange(hold.state, State::requested) == State::deferred)
    ask(target, Request::Kind::lock);
  const auto is_granted = [&hold] { return hold.state != State::requested; };
  if (hold.mode == LockMode::shared && !is_granted()) {
    const auto deadline = std::chrono::steady_clock::now() + before_insisting;
    comm_.messenger().wait_until(
        [&] { return is_granted() || std::chrono::steady_clock::now() > deadline; });
    if (!is_granted()) ask(target, Request::Kind::insist);
  }
  comm_.messenger().wait_until(is_granted);
}

void PassiveTarget::unlock(int target) {
  if (!covers(target)) fail(ErrorClass::rma_sync, "this rank has not locked rank {}", target);
  release(target);
}

void PassiveTarget::release_all() {
  for (int target = 0; target < comm_.size(); ++target) {
    if (covers(target)) release(target);
  }
}

void PassiveTarget::release(int target) {
  if (holds_[target].state == State::requested) acquire(target);
  --locked_;
  has_locked_all_ = has_locked_all_ && is_open();
  if (std::exchange(holds_[target].state, State::none) != State::held) return;
  if (!memory_.reaches(target)) return origin_.unlock(target);
  // This rank may now compute with no progress thread, so each grant must have left.
  Messenger& messenger = comm_.messenger();
  for (const int next : memory_.lock(target).release()) {
    send_grant(comm_, next, target);
    messenger.wait_until([&] { return !messenger.has_queued_frames(comm_.group()[next]); });
  }
}

std::vector<std::string> PassiveTarget::describe() const {
  std::vector<std::string> locks;
  if (has_locked_all_) locks.emplace_back("holds MPI_Win_lock_all");
  for (int target = 0; target < comm_.size(); ++target) {
    const auto [state, mode] = holds_[target];
    if (state != State::requested && (state != State::held || has_locked_all_)) continue;
    locks.push_back(
        formatted("{} the {} lock of rank {}", state == State::held ? "holds" : "waits for",
                  mode == LockMode::shared ? "shared" : "exclusive", index(comm_.group()[target])));
  }
  return locks;
}

}  // namespace pms::rma
