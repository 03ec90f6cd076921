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

bool Team::takes_turns() const { return shelf() != nullptr && messenger().job().plan().crowded; }

const Butterfly& Team::butterfly() {
  if (!butterfly_) butterfly_.emplace(mesh(), nodes());
  return *butterfly_;
}

const Tree& Team::tree(int root) {
  if (tree_ && tree_->root == root) return *tree_;
  if (shelf() == nullptr) return tree_.emplace(Tree::along_routes(rank(), mesh(), nodes(), root));
  return tree_.emplace((takes_turns() ? Tree::flat : Tree::binomial)(rank(), size(), root));
}

void Team::seek_meeting() {
  meeting_sought_ = true;
  if (shelf() == nullptr || size() == 1) return;
  int number = BoardShelf::world_board;
  if (!is_world()) {
    const Internal internal(*this);
    if (rank() == 0) number = shelf()->claim(group()[0], size());
    broadcast(*this, {&number, sizeof number}, 0);
  }
  if (number == BoardShelf::no_board) return;
  Board& board = shelf()->board(group()[0], number);
  meeting_.emplace(*this, *shelf(), board);
  if (Board::Ring* ring = shelf()->ring(group()[0], number))
    bulletin_.emplace(*this, *shelf(), board, *ring);
}

}  // namespace pms
