#include "window/window.hpp"

#include "base/error.hpp"
#include "collective/distribution.hpp"
#include "comm/lapse.hpp"
#include "datatype/overlap.hpp"

namespace pms {
namespace {

constexpr unsigned syncs_between_polls = 16;

// A refusal that `first` reports must not leave the other ranks waiting for `second`.
template <class First, class Second>
void do_both(First first, Second second) {
  try {
    first();
  } catch (const Error&) {
    second();
    throw;
  }
  second();
}

// Whether the origin's own buffers may lie in the target.
bool touches(const WindowAccess& access, const Buffer& target) {
  const Hull place(target);
  return Hull(access.data).meets(place) || Hull(access.result).meets(place);
}

}  // namespace

RmaWindow::Registry::Registry(Messenger& messenger) {
  const auto deliver = [this](const Frame& frame, const Header& header) {
    RmaWindow& window = *windows_.at(header.envelope.context);
    if (header.kind == rma::grant_frame) return window.passive_.on_grant(header.envelope.source);
    window.target_.on_request(header.envelope.source, frame.payload);
  };
  messenger.register_handler(rma::request_frame, deliver);
  messenger.register_handler(rma::grant_frame, deliver);
}

std::string RmaWindow::Registry::describe_locks() const {
  constexpr int most = 3;
  std::string text;
  int count = 0;
  for (const auto& [context, window] : windows_) {
    for (const std::string& lock : window->passive_.describe()) {
      if (++count <= most)
        text += formatted("{}{} on {}", count > 1 ? "; " : "", lock, window->team().label());
    }
  }
  return count > most ? text + "; and more" : text;
}

RmaWindow::RmaWindow(Registry& registry, Communicator comm, const WindowPlan& plan)
    : registry_(registry), team_(std::move(comm)), memory_(team_, plan) {
  set_name("");
  if (is_served()) team_.messenger().progress_thread().add_user();
  registry.windows_[context()] = this;
  barrier(team_);
}

// The barrier is the library's own, so that it does not pair with another rank's fence.
void RmaWindow::close() {
  if (is_closed_) return;
  check_outside_locks();
  check_outside_start();
  if (active_.is_posted()) tolerate("the window is still posted; call MPI_Win_wait first");
  passive_.release_all();
  origin_.complete_all(Completion::remote);
  const Team::Internal internal(team_);
  barrier(team_);
  active_.abandon();
  team_.messenger().wait_until([this] { return target_.done; });
  is_closed_ = true;
  memory_.withdraw();
  registry_.windows_.erase(context());
  if (is_served()) team_.messenger().progress_thread().remove_user();
}

void RmaWindow::set_name(const std::string& name) {
  team_.set_label(name.empty() ? formatted("a window of {}", team_.size()) : name);
}

[[gnu::flatten, gnu::hot]] std::shared_ptr<rma::Transfer> RmaWindow::issue(
    const WindowAccess& access) {
  const bool is_in_epoch = enter_epoch(access);
  if (access.bytes() == 0) return nullptr;
  const std::ptrdiff_t offset = offset_of(access);
  if (const Observers& observers = team_.messenger().observers; observers.are_listening())
      [[unlikely]]
    observers.tell(&Observer::on_access, team_.group()[access.target], access.data.bytes(),
                   access.effect.fetches ? access.bytes() : 0);
  if (!memory_.reaches(access.target)) {
    if (is_in_epoch) return origin_.issue(access, offset);
    issue_and_complete(access, offset);
    return nullptr;
  }
  const Buffer target(displaced(memory_.part(access.target).base, offset), access.count,
                      *access.type);
  SpinLock& atomics = memory_.atomics(access.target);
  if (touches(access, target) ||
      (access.effect.fetches && Hull(access.data).meets(Hull(access.result)))) [[unlikely]] {
    apply_through_copies(access.effect, access.data, access.result, target, atomics);
  } else {
    apply(access.effect, access.data, access.result, target, atomics);
  }
  return nullptr;
}

// Nothing would complete it later. The program counts on shared memory, where it is over at once.
void RmaWindow::issue_and_complete(const WindowAccess& access, std::ptrdiff_t offset) {
  origin_.issue(access, offset);
  origin_.complete(Completion::remote, access.target);
}

bool RmaWindow::enter_epoch(const WindowAccess& access) {
  if (fence_ != Fence::none) {
    fence_ = Fence::accessed;
  } else if (passive_.covers(access.target)) {
    passive_.await_lock(access.target);
  } else if (!active_.is_started() || !active_.await_post(access.target)) {
    if (lets_pass(Lapse::of_open_mpi)) return false;
    fail_outside(ErrorClass::rma_sync, access,
                 active_.is_started()
                     ? "the group of MPI_Win_start"
                     : "an epoch; call MPI_Win_fence, MPI_Win_lock or MPI_Win_start first");
  }
  return true;
}

std::ptrdiff_t RmaWindow::offset_of(const WindowAccess& access) const {
  const WindowPart& part = memory_.part(access.target);
  std::ptrdiff_t offset = 0;
  if (__builtin_mul_overflow(access.displacement, part.unit, &offset))
    fail_outside(ErrorClass::rma_range, access, "any memory");
  std::optional<Bounds> bytes = bounds_of(offset, access.count, *access.type);
  if (memory_.flavor() != Flavor::dynamic) {
    if (!bytes || bytes->lower < 0 || static_cast<std::size_t>(bytes->upper) > part.bytes)
      fail_outside(ErrorClass::rma_range, access, formatted("its window of {} bytes", part.bytes));
  } else if (!bytes) {
    fail_outside(ErrorClass::rma_range, access, "any memory");
  } else if (access.target == team_.rank() &&
             !memory_.exposes(offset, access.count, *access.type)) {
    rma::fail_unattached("it touches", *bytes, access.target);
  }
  return offset;
}

void RmaWindow::fail_outside(ErrorClass kind, const WindowAccess& access,
                             const std::string& where) const {
  std::string range = formatted("displacement {}", access.displacement);
  if (std::ptrdiff_t offset = 0;
      access.count != 0 &&
      !__builtin_mul_overflow(access.displacement, memory_.part(access.target).unit, &offset)) {
    if (const std::optional<Bounds> bytes = bounds_of(offset, access.count, *access.type))
      range = formatted("bytes {} to {}", bytes->lower, bytes->upper - 1);
  }
  fail(kind, "the access to {} of rank {} is outside {}", range, access.target, where);
}

void RmaWindow::tolerate(const std::string& cause) const {
  if (!lets_pass(Lapse::of_open_mpi)) throw Error(ErrorClass::rma_sync, cause);
}

void RmaWindow::check_outside_locks() const {
  if (passive_.is_open()) tolerate("this rank still holds a lock; unlock it first");
}

void RmaWindow::check_outside_start() const {
  if (active_.is_started())
    tolerate("the epoch of MPI_Win_start is still open; call MPI_Win_complete first");
}

void RmaWindow::leave_fence() {
  if (fence_ == Fence::accessed) {
    tolerate("the epoch of MPI_Win_fence is still open; call it again first");
    origin_.complete_all(Completion::remote);
  }
  fence_ = Fence::none;
}

[[gnu::hot]] void RmaWindow::fence(bool opens) {
  check_outside_locks();
  check_outside_start();
  fence_ = opens && !passive_.is_open() && !active_.is_started() ? Fence::passed : Fence::none;
  do_both([this] { origin_.complete_all(Completion::remote); }, [this] { barrier(team_); });
}

std::vector<int> RmaWindow::ranks_of(const Group& group) const {
  std::vector<int> ranks;
  for (const std::optional<int>& rank : group.ranks_in(team_.group())) {
    if (!rank) fail(ErrorClass::group, "the group has a member that is not in the window");
    ranks.push_back(*rank);
  }
  return ranks;
}

void RmaWindow::start(const Group& targets) {
  check_outside_locks();
  if (active_.is_started())
    fail(ErrorClass::rma_sync,
         "MPI_Win_start has been called already; call MPI_Win_complete first");
  leave_fence();
  active_.start(ranks_of(targets));
}

void RmaWindow::complete() {
  if (!active_.is_started()) fail(ErrorClass::rma_sync, "this rank has not called MPI_Win_start");
  do_both([this] { origin_.complete_all(Completion::remote); }, [this] { active_.complete(); });
}

void RmaWindow::lock(int target, LockMode mode, rma::LockCheck check) {
  check_outside_start();
  leave_fence();
  passive_.lock(target, mode, check);
}

void RmaWindow::lock_all(rma::LockCheck check) {
  check_outside_start();
  leave_fence();
  passive_.lock_all(check);
}

void RmaWindow::unlock(int target) {
  if (passive_.has_locked_all())
    tolerate("the lock is from MPI_Win_lock_all; call MPI_Win_unlock_all");
  passive_.unlock(target);
  origin_.complete(Completion::remote, target);
  sync();
}

void RmaWindow::unlock_all() {
  if (!passive_.has_locked_all()) {
    const char* cause = "this rank has not called MPI_Win_lock_all";
    if (!passive_.is_open()) throw Error(ErrorClass::rma_sync, cause);
    tolerate(cause);
  }
  passive_.release_all();
  origin_.complete_all(Completion::remote);
  sync();
}

[[gnu::hot]] void RmaWindow::flush(Completion completion, int target) {
  if (!passive_.covers(target)) tolerate(formatted("this rank has not locked rank {}", target));
  origin_.complete(completion, target);
  sync();
}

void RmaWindow::flush_all(Completion completion) {
  if (!passive_.is_open()) tolerate("this rank holds no lock");
  origin_.complete_all(completion);
  sync();
}

// Programs wait for each other in loops of these calls. The other rank may need this one's core, or
// one of its messages.
void RmaWindow::sync() {
  std::atomic_thread_fence(std::memory_order_seq_cst);
  if (++syncs_ % syncs_between_polls == 0) team_.messenger().poll([] { return false; });
}

}  // namespace pms
