// A communicator, and what its collectives keep from one call to the next.
#pragma once

#include "collective/butterfly.hpp"
#include "collective/meeting.hpp"
#include "collective/schedule.hpp"
#include "collective/tree.hpp"

namespace pms {

class Team : public Communicator {
 public:
  explicit Team(Communicator comm) : Communicator(std::move(comm)), schedule_(*this) {}
  Team(const Team&) = delete;
  Team& operator=(const Team&) = delete;

  // An empty schedule for the next collective.
  Schedule& begin();

  const Mesh& mesh() const { return messenger().job().mesh(); }
  // Each rank's.
  std::vector<Node> nodes() const;
  // The ranks take turns on the cores, so the number of rounds matters more than their width.
  bool takes_turns() const;

  const Butterfly& butterfly();
  const Tree& tree(int root);
  // Null if the ranks share no memory or rank 0 has no board to spare. The first call is
  // collective.
  Meeting* meeting() {
    if (!meeting_sought_) seek_meeting();
    return meeting_ ? &*meeting_ : nullptr;
  }

 private:
  BoardShelf* shelf() const { return messenger().link().boards(); }
  void seek_meeting();

  Schedule schedule_;
  std::uint32_t collectives_ = 0;
  std::optional<Butterfly> butterfly_;
  std::optional<Tree> tree_;
  bool meeting_sought_ = false;
  std::optional<Meeting> meeting_;
};

}  // namespace pms
