// The memory that the ranks of a window expose, as one of them knows it.
#pragma once

#include <map>

#include "collective/team_memory.hpp"
#include "window/lock_queue.hpp"

namespace pms {

enum class Flavor : std::uint8_t { created, allocated, shared, dynamic };

// One rank's part. In a dynamic window it is empty, and a displacement is an address.
struct WindowPart {
  std::byte* base = nullptr;
  std::size_t bytes = 0;
  std::ptrdiff_t unit = 1;  // Of displacements.
};

struct WindowPlan {
  Flavor flavor = Flavor::created;
  WindowPart part;             // With no base if the library allocates it.
  bool is_contiguous = false;  // Each rank's part starts where the one before ends.
};

// The bytes that `count` items cover from `offset` on. Nothing if they cannot be numbered.
inline std::optional<Bounds> bounds_of(std::ptrdiff_t offset, std::size_t count,
                                       const Datatype& type) {
  std::ptrdiff_t span = 0, lower = 0, upper = 0;
  if (__builtin_mul_overflow(count - 1, type.extent(), &span) ||
      __builtin_add_overflow(offset, type.true_bounds().lower, &lower) ||
      __builtin_add_overflow(offset, type.true_bounds().upper, &upper)) {
    return std::nullopt;
  }
  if (__builtin_add_overflow(lower, std::min<std::ptrdiff_t>(span, 0), &lower) ||
      __builtin_add_overflow(upper, std::max<std::ptrdiff_t>(span, 0), &upper)) {
    return std::nullopt;
  }
  return Bounds{lower, upper};
}

class WindowMemory {
 public:
  // Collective. If it throws, it does so on all ranks.
  WindowMemory(Team& team, const WindowPlan& plan);

  Flavor flavor() const { return flavor_; }
  // Whether this process has every rank's part mapped.
  bool is_shared() const { return shared_.has_value(); }
  bool reaches(int rank) const { return is_shared() || rank == rank_; }
  // The base is null unless reaches(rank).
  const WindowPart& part(int rank) const { return parts_[rank]; }
  // Only if reaches(rank).
  SpinLock& atomics(int rank) const { return *reinterpret_cast<SpinLock*>(control(rank)); }
  LockQueue& lock(int rank) const {
    return *reinterpret_cast<LockQueue*>(control(rank) + line_pair);
  }

  // Where that rank's part starts for RDMA, or `unexposed`.
  RemoteAddress remote_start(int rank) const {
    return rdma_ != nullptr ? remote_starts_[rank] : unexposed;
  }
  // Once no rank accesses the window any more.
  void withdraw();

  void attach(const void* base, std::size_t bytes);
  void detach(const void* base);
  // Whether all those bytes are in this rank's own part, or attached to it.
  bool exposes(std::ptrdiff_t offset, std::size_t count, const Datatype& type) const;
  bool exposes(Bounds bytes) const;

 private:
  void share(Team& team, bool is_contiguous);
  void allocate_privately(Team& team);
  void expose(Team& team);
  std::byte* control(int rank) const {
    return controls_ + (is_shared() ? rank * control_bytes_ : 0);
  }

  Flavor flavor_;
  int rank_;
  std::vector<WindowPart> parts_;
  std::optional<SharedMemory> shared_;
  std::optional<SharedMemory> private_;  // Only owns a mapping, which no other process has.
  Rdma* rdma_ = nullptr;                 // Null unless the ranks have tried to expose their parts.
  std::vector<RemoteAddress> remote_starts_;
  // A rank's control block holds its two locks.
  std::size_t control_bytes_;
  std::vector<std::byte> own_control_;
  std::byte* controls_ = nullptr;
  std::map<std::ptrdiff_t, std::ptrdiff_t> attached_;  // The end for each start.
};

}  // namespace pms
