// Nonblocking and persistent barriers and small reductions in shared memory.
//
// They cannot use the arena of the blocking ones, since some programs start one on either side of
// a blocking call. A communicator's nonblocking ones share a queue, with an arena in which they
// run one after the other. Persistent ones may start in any order, so each has a queue to itself.
#pragma once

#include <memory>

#include "collective/shm_reduction.hpp"

namespace pms {

struct ShmQueue {
  explicit ShmQueue(ShmReduction its_arena) : arena(std::move(its_arena)) {}

  ShmReduction arena;
  std::uint32_t started = 0, finished = 0;
};

// It has only a predefined operator.
class QueuedReduction {
 public:
  QueuedReduction(std::shared_ptr<ShmQueue> queue, ShmReduction::Operation operation,
                  const void* terms, void* result)
      : queue_(std::move(queue)), terms_(terms), result_(result) {
    if (operation.reduction != nullptr) reduction_ = *operation.reduction;
  }

  void start() {
    place_ = queue_->started++;
    has_arrived_ = false;
  }
  // Whether progress() has anything to do.
  bool has_news() const {
    return place_ == queue_->finished && (!has_arrived_ || queue_->arena.is_complete());
  }
  // True once it is over. Throws if the ranks disagree, and is then over too.
  bool progress() {
    if (!has_news()) return false;
    using Operation = ShmReduction::Operation;
    const Operation operation = reduction_ ? Operation::of(*reduction_) : Operation::barrier();
    if (!std::exchange(has_arrived_, true)) queue_->arena.arrive(operation, terms_);
    if (!queue_->arena.is_complete()) return false;
    ++queue_->finished;
    queue_->arena.leave(operation, result_);
    return true;
  }

 private:
  std::shared_ptr<ShmQueue> queue_;
  std::optional<Reduction> reduction_;
  const void* terms_;
  void* result_;
  std::uint32_t place_ = 0;
  bool has_arrived_ = false;
};

}  // namespace pms
