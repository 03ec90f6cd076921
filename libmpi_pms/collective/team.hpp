// A communicator together with the state of its collectives: the count that pairs the ranks' calls,
// the trees and partners that have been worked out, and its shared memory.
#pragma once

#include "collective/butterfly.hpp"
#include "collective/schedule.hpp"
#include "collective/shm_broadcast.hpp"
#include "collective/shm_exchange.hpp"
#include "collective/shm_reduction.hpp"
#include "collective/shm_scan.hpp"
#include "collective/tree.hpp"

namespace pms {

class Team : public Communicator {
 public:
  explicit Team(Communicator comm)
      : Communicator(std::move(comm)), schedule_(*this, Schedule::Manner::blocking) {}
  Team(const Team&) = delete;
  Team& operator=(const Team&) = delete;

  // In an intercommunicator, a root is a rank of the other group. So the root itself passes this.
  static constexpr int this_rank = -1;
  bool is_root(int root) const { return root == (is_inter() ? this_rank : rank()); }
  // For an intercommunicator, a team of both groups. For any other, the team itself.
  Team& whole();

  // Starts the next collective, and returns the schedule to write it into. The kind becomes part of
  // the messages' tag, so a rank that has no messages in the collective need not give it.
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

  // Makes collectives nonblocking. While it lives, they are written into one schedule but not run.
  class Deferral {
   public:
    explicit Deferral(Team& team, Schedule::Manner manner = Schedule::Manner::background);
    Deferral(const Deferral&) = delete;
    Deferral& operator=(const Deferral&) = delete;
    ~Deferral() {
      team_.deferred_.reset();
      team_.reserved_.reset();
    }
    // Once it has been written down.
    const std::shared_ptr<Schedule>& schedule() const {
      team_.deferred_->keep_types();
      return team_.deferred_;
    }

   private:
    Team& team_;
  };
  // The schedule of the deferral, if there is one.
  Schedule* deferred() const { return (owner_ != nullptr ? owner_ : this)->deferred_.get(); }
  bool is_deferring() const { return deferred() != nullptr; }

  const Mesh& mesh() const { return messenger().job().mesh(); }
  // Where each rank is in the mesh.
  std::vector<Node> nodes() const;
  // Whether ranks outnumber cores, with no distance between them to save. Each round of an
  // algorithm then costs every rank a switch of processes, so a few wide rounds are best.
  bool is_oversubscribed() const;

  const Butterfly& butterfly();
  const Tree& tree(int root);
  // Barriers and small reductions through shared memory. Null in these cases, which use messages:
  // - The link has no shared memory, or rank 0 has no segment to spare.
  // - The collective is nonblocking; see defer_in_shared_memory().
  // - The collective is the library's own, and so must not pair with one of the program's.
  // The first call is collective.
  ShmReduction* shm_reduction() {
    if (!may_block_in_shared_memory()) return nullptr;
    if (!segment_sought_) attach_segment();
    return shm_reduction_ ? &*shm_reduction_ : nullptr;
  }
  // Under a deferral, writes a barrier or small reduction down as one in shared memory. False if
  // the schedule still needs the steps of one by messages, because there is or may be no segment.
  bool defer_in_shared_memory(Schedule& schedule, const std::optional<Reduction>& reduction = {},
                              const void* terms = nullptr, void* result = nullptr);
  // Collective. Finds a segment for the next deferral, which is of a persistent collective.
  void reserve_segment();
  // The same as shm_reduction(), for broadcasts. It is also null if the segment has no ring.
  ShmBroadcast* shm_broadcast() {
    return shm_reduction() != nullptr && shm_broadcast_ ? &*shm_broadcast_ : nullptr;
  }
  // The same for all-to-alls and their like. It is also null for the first few, and for few ranks.
  ShmExchange* shm_exchange();
  // The same for scans. It is also null for the first few, and for many ranks.
  ShmScan* shm_scan();

 private:
  // A collective's own shared memory, which is mapped once the collective has proved frequent.
  template <class Algorithm>
  struct Mapped {
    std::unique_ptr<Algorithm> made;
    int calls = 0;  // Until the memory has been sought.
  };

  template <class Algorithm, class Helper>
  Algorithm* once_frequent(Mapped<Algorithm>& mapped, Helper& helper);
  bool may_block_in_shared_memory() const {
    return !is_deferring() && !is_inter() && !is_internal_;
  }
  SegmentPool* pool() const { return messenger().capabilities().segments; }
  int claim_segment(SegmentPool::Use use);
  void settle(ShmQueue& queue);
  std::shared_ptr<ShmQueue> nonblocking_queue(Schedule& schedule);
  void attach_segment();

  Schedule schedule_;
  std::shared_ptr<Schedule> deferred_;
  std::shared_ptr<Schedule> last_nonblocking_;  // To be used again, once its request is gone.
  std::unique_ptr<Team> whole_;
  const Team* owner_ = nullptr;  // If this is another's whole().
  std::uint32_t collectives_ = 0;
  std::optional<Butterfly> butterfly_;
  std::optional<Tree> tree_;
  bool is_internal_ = false;
  bool segment_sought_ = false;
  std::optional<ShmReduction> shm_reduction_;
  std::shared_ptr<ShmQueue> nonblocking_queue_, reserved_;
  Mapped<ShmExchange> shm_exchange_;
  Mapped<ShmScan> shm_scan_;
  std::optional<ShmBroadcast> shm_broadcast_;  // In the segment that shm_reduction_ holds.
};

}  // namespace pms
