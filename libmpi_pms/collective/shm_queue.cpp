#include "collective/shm_queue.hpp"

namespace pms {

QueuedReduction::State QueuedReduction::progress() {
  if (!has_news()) return State::waiting;
  if (!queue_->segment) return State::has_no_segment;
  using Operation = ShmReduction::Operation;
  const Operation operation = reduction_ ? Operation::of(*reduction_) : Operation::barrier();
  try {
    if (!std::exchange(has_arrived_, true)) queue_->segment->arrive(operation, terms_);
    if (!queue_->segment->is_complete()) return State::waiting;
    queue_->segment->leave(operation, result_);
  } catch (...) {
    ++queue_->finished;
    throw;
  }
  ++queue_->finished;
  return State::done;
}

}  // namespace pms
