#include "collective/team.hpp"

#include "collective/distribution.hpp"
#include "collective/team_memory.hpp"

namespace pms {
namespace {

// Mapping memory takes as long as several collectives, and many communicators have only one.
constexpr int calls_by_messages = 8;
constexpr int fewest_ranks_for_shm_exchange = 3;

}  // namespace

Team::Deferral::Deferral(Team& team, Schedule::Manner manner) : team_(team) {
  std::shared_ptr<Schedule>& last = team.last_nonblocking_;
  if (manner == Schedule::Manner::persistent) {
    team.deferred_ = std::make_shared<Schedule>(team, manner);
    return;
  }
  if (last.use_count() != 1) last = std::make_shared<Schedule>(team, manner);
  last->clear();
  team.deferred_ = last;
}

Schedule& Team::begin(Collective kind) {
  Schedule& schedule = is_deferring() ? *deferred() : schedule_;
  schedule.begin(*this, is_internal_ ? Collective::internal : kind, collectives_++);
  return schedule;
}

Team& Team::whole() {
  if (!is_inter()) return *this;
  if (!whole_) {
    whole_ = std::make_unique<Team>(united());
    whole_->owner_ = this;
  }
  return *whole_;
}

std::vector<Node> Team::nodes() const {
  std::vector<Node> nodes(size());
  for (int member = 0; member < size(); ++member) nodes[member] = node_of(member);
  return nodes;
}

bool Team::is_oversubscribed() const {
  return messenger().capabilities().has_uniform_distance && messenger().job().plan().crowded;
}

const Butterfly& Team::butterfly() {
  if (butterfly_) return *butterfly_;
  if (messenger().capabilities().has_uniform_distance) return butterfly_.emplace(size());
  return butterfly_.emplace(mesh(), nodes());
}

const Tree& Team::tree(int root) {
  if (tree_ && tree_->root == root) return *tree_;
  if (!messenger().capabilities().has_uniform_distance)
    return tree_.emplace(Tree::along_routes(rank(), mesh(), nodes(), root));
  return tree_.emplace((is_oversubscribed() ? Tree::flat : Tree::binomial)(rank(), size(), root));
}

int Team::claim_segment(SegmentPool::Use use) {
  const Internal internal(*this);
  int number = rank() == 0 ? pool()->claim(group()[0], size(), use) : SegmentPool::no_segment;
  broadcast(*this, {&number, sizeof number}, 0);
  return number;
}

void Team::settle(ShmQueue& queue) {
  if (queue.segment_number != SegmentPool::no_segment)
    queue.segment.emplace(*this, *pool(), pool()->segment(group()[0], queue.segment_number));
  queue.is_settled = true;
}

void Team::reserve_segment() {
  if (pool() == nullptr || size() == 1 || is_inter()) return;
  const auto queue = std::make_shared<ShmQueue>();
  queue->segment_number = claim_segment(SegmentPool::Use::reductions);
  settle(*queue);
  reserved_ = queue;
}

// A nonblocking call may not wait for the others, so the first one's schedule brings the segment's
// number.
std::shared_ptr<ShmQueue> Team::nonblocking_queue(Schedule& schedule) {
  if (nonblocking_queue_) return nonblocking_queue_;
  ShmQueue& queue = *(nonblocking_queue_ = std::make_shared<ShmQueue>());
  if (rank() == 0)
    queue.segment_number = pool()->claim(group()[0], size(), SegmentPool::Use::reductions);
  add_broadcast(schedule, tree(0), {&queue.segment_number, sizeof queue.segment_number});
  schedule.wait();
  schedule.act([this, &queue] { settle(queue); });
  return nonblocking_queue_;
}

bool Team::defer_in_shared_memory(Schedule& schedule, const std::optional<Reduction>& reduction,
                                  const void* terms, void* result) {
  if (!deferred_ || is_internal_ || pool() == nullptr || size() == 1) return false;
  if (reduction && (reduction->kernel == nullptr || !ShmReduction::can_hold(*reduction)))
    return false;
  const std::shared_ptr<ShmQueue> queue =
      schedule.manner() == Schedule::Manner::persistent ? reserved_ : nonblocking_queue(schedule);
  if (!queue) return false;
  schedule.try_in_shared_memory({queue, reduction, terms, result});
  return queue->segment.has_value();
}

template <class Algorithm, class Helper>
Algorithm* Team::once_frequent(Mapped<Algorithm>& mapped, Helper& helper) {
  if (mapped.calls <= calls_by_messages && mapped.calls++ == calls_by_messages) {
    if (auto memory = map_on_every_rank(*this, Algorithm::bytes_for(size())))
      mapped.made = std::make_unique<Algorithm>(*this, helper, std::move(*memory));
  }
  return mapped.made.get();
}

ShmExchange* Team::shm_exchange() {
  if (size() < fewest_ranks_for_shm_exchange || shm_reduction() == nullptr) return nullptr;
  return once_frequent(shm_exchange_, *shm_reduction_);
}

ShmScan* Team::shm_scan() {
  if (pool() == nullptr || size() == 1 || size() > ShmScan::most_ranks ||
      !may_block_in_shared_memory())
    return nullptr;
  return once_frequent(shm_scan_, *pool());
}

void Team::attach_segment() {
  segment_sought_ = true;
  if (pool() == nullptr || size() == 1) return;
  const int number =
      is_world() ? SegmentPool::world_segment : claim_segment(SegmentPool::Use::broadcasts_too);
  if (number == SegmentPool::no_segment) return;
  CollectiveSegment& segment = pool()->segment(group()[0], number);
  shm_reduction_.emplace(*this, *pool(), segment);
  if (CollectiveSegment::Ring* ring = pool()->ring(group()[0], number))
    shm_broadcast_.emplace(*this, *pool(), segment, *ring);
}

}  // namespace pms
