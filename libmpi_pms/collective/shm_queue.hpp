// Nonblocking and persistent barriers and small reductions in shared memory.
//
// They cannot use the segment of the blocking ones, since some programs start one on either side of
// a blocking call. A communicator's nonblocking ones share a queue, with a segment in which they
// run one after the other. Persistent ones may start in any order, so each has a queue to itself.
#pragma once

#include <memory>

#include "collective/shm_reduction.hpp"

namespace pms {

struct ShmQueue {
  // Whether the ranks' segment is known. They may have found none.
  bool is_settled = false;
  int segment_number = SegmentPool::no_segment;
  std::optional<ShmReduction> segment;
  std::uint32_t started = 0, finished = 0;
};

// It has only a predefined operator.
class QueuedReduction {
 public:
  enum class State : std::uint8_t { waiting, done, has_no_segment };

  // Without a reduction it is a barrier.
  QueuedReduction(std::shared_ptr<ShmQueue> queue, const std::optional<Reduction>& reduction,
                  const void* terms, void* result)
      : queue_(std::move(queue)), reduction_(reduction), terms_(terms), result_(result) {}

  void start() {
    place_ = queue_->started++;
    has_arrived_ = false;
  }
  // Whether progress() has anything to do.
  bool has_news() const {
    if (!queue_->is_settled) return false;
    if (!queue_->segment) return true;
    return place_ == queue_->finished && (!has_arrived_ || queue_->segment->is_complete());
  }
  // Throws if the ranks disagree, and is then over too.
  State progress();

 private:
  std::shared_ptr<ShmQueue> queue_;
  std::optional<Reduction> reduction_;
  const void* terms_;
  void* result_;
  std::uint32_t place_ = 0;
  bool has_arrived_ = false;
};

}  // namespace pms
