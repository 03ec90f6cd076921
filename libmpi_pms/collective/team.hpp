// A communicator, and what its collectives keep from one call to the next.
#pragma once

#include "collective/bulletin.hpp"
#include "collective/butterfly.hpp"
#include "collective/meeting.hpp"
#include "collective/schedule.hpp"
#include "collective/tree.hpp"

namespace pms {

class Team : public Communicator {
 public:
  explicit Team(Communicator comm)
      : Communicator(std::move(comm)), schedule_(*this, Schedule::Manner::blocking) {}
  Team(const Team&) = delete;
  Team& operator=(const Team&) = delete;

  // In an intercommunicator, the root names itself so.
  static constexpr int this_rank = -4;
  bool is_root(int root) const { return root == (is_inter() ? this_rank : rank()); }
  // Of an intercommunicator, both groups as one. Otherwise this.
  Team& whole();

  // The schedule for the next collective. The kind matters only to a rank that has messages in it.
  Schedule& begin(Collective kind = Collective::internal);

  // While it lives, collectives are the library's own, and cannot pair with any of the program's.
  class Internal {
   public:
    explicit Internal(Team& team) : team_(team), before_(std::exchange(team.is_internal_, true)) {}
    Internal(const Internal&) = delete;
    Internal& operator=(const Internal&) = delete;
    ~Internal() { team_.is_internal_ = before_; }

   private:
    Team& team_;
    bool before_;
  };

  // While it lives, collectives are written into one schedule and not run.
  class Deferral {
   public:
    explicit Deferral(Team& team) : team_(team) {
      team.deferred_ = std::make_shared<Schedule>(team, Schedule::Manner::background);
    }
    Deferral(const Deferral&) = delete;
    Deferral& operator=(const Deferral&) = delete;
    ~Deferral() { team_.deferred_.reset(); }
    const std::shared_ptr<Schedule>& schedule() const { return team_.deferred_; }

   private:
    Team& team_;
  };
  bool is_deferring() const { return deferred() != nullptr; }

  const Mesh& mesh() const { return messenger().job().mesh(); }
  // Each rank's.
  std::vector<Node> nodes() const;
  // The ranks take turns on the cores, so the number of rounds matters more than their width.
  bool takes_turns() const;

  const Butterfly& butterfly();
  const Tree& tree(int root);
  // Null if the ranks share no memory or rank 0 has no board to spare. The first call is
  // collective. A meeting waits, so there is none under a deferral. It is the program's alone.
  Meeting* meeting() {
    if (is_deferring() || is_inter() || is_internal_) return nullptr;
    if (!meeting_sought_) seek_meeting();
    return meeting_ ? &*meeting_ : nullptr;
  }
  // The same, and null if the board has no ring.
  Bulletin* bulletin() { return meeting() != nullptr && bulletin_ ? &*bulletin_ : nullptr; }

 private:
  BoardShelf* shelf() const { return messenger().link().boards(); }
  void seek_meeting();
  Schedule* deferred() const { return (owner_ != nullptr ? owner_ : this)->deferred_.get(); }

  Schedule schedule_;
  std::shared_ptr<Schedule> deferred_;
  std::unique_ptr<Team> whole_;
  const Team* owner_ = nullptr;  // If this is another's whole().
  std::uint32_t collectives_ = 0;
  std::optional<Butterfly> butterfly_;
  std::optional<Tree> tree_;
  bool is_internal_ = false;
  bool meeting_sought_ = false;
  std::optional<Meeting> meeting_;
  std::optional<Bulletin> bulletin_;  // On the meeting's board.
};

}  // namespace pms
