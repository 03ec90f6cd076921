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

void Team::attach_segment() {
  segment_sought_ = true;
  if (pool() == nullptr || size() == 1) return;
  int number = SegmentPool::world_segment;
  if (!is_world()) {
    const Internal internal(*this);
    if (rank() == 0) number = pool()->claim(group()[0], size());
    broadcast(*this, {&number, sizeof number}, 0);
  }
  if (number == SegmentPool::no_segment) return;
  CollectiveSegment& segment = pool()->segment(group()[0], number);
  shm_reduction_.emplace(*this, *pool(), segment);
  if (CollectiveSegment::Ring* ring = pool()->ring(group()[0], number))
    shm_broadcast_.emplace(*this, *pool(), segment, *ring);
}

}  // namespace pms
