#include "collective/team.hpp"

#include "collective/distribution.hpp"

namespace pms {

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
  if (!butterfly_) butterfly_.emplace(mesh(), nodes());
  return *butterfly_;
}

const Tree& Team::tree(int root) {
  if (tree_ && tree_->root == root) return *tree_;
  if (!messenger().capabilities().has_uniform_distance)
    return tree_.emplace(Tree::along_routes(rank(), mesh(), nodes(), root));
  return tree_.emplace((is_oversubscribed() ? Tree::flat : Tree::binomial)(rank(), size(), root));
}

int Team::claim_segment() {
  const Internal internal(*this);
  int number = rank() == 0 ? pool()->claim(group()[0], size()) : SegmentPool::no_segment;
  broadcast(*this, {&number, sizeof number}, 0);
  return number;
}

void Team::reserve_segment() {
  if (pool() == nullptr || size() == 1 || is_inter()) return;
  if (const int number = claim_segment(); number != SegmentPool::no_segment)
    reserved_ = std::make_unique<ShmReduction>(*this, *pool(), pool()->segment(group()[0], number));
}

bool Team::defer_in_shared_memory(Collective kind, const std::optional<Reduction>& reduction,
                                  const void* terms, void* result) {
  if (!reserved_ || is_internal_ || (reduction && reduction->kernel == nullptr)) return false;
  const ShmReduction::Deferred operation(*reserved_, reduction, terms, result);
  begin(kind).reduce_in_shared_memory(operation, std::move(reserved_));
  return true;
}

void Team::attach_segment() {
  segment_sought_ = true;
  if (pool() == nullptr || size() == 1) return;
  const int number = is_world() ? SegmentPool::world_segment : claim_segment();
  if (number == SegmentPool::no_segment) return;
  CollectiveSegment& segment = pool()->segment(group()[0], number);
  shm_reduction_.emplace(*this, *pool(), segment);
  if (CollectiveSegment::Ring* ring = pool()->ring(group()[0], number))
    shm_broadcast_.emplace(*this, *pool(), segment, *ring);
}

}  // namespace pms
