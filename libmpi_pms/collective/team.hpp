// A communicator together with the state of its collectives: the count that pairs the ranks' calls,
// its levels, what has been chosen for it, and its arenas.
#pragma once

#include "collective/level_sums.hpp"
#include "collective/schedule.hpp"
#include "collective/shm_broadcast.hpp"
#include "collective/shm_exchange.hpp"
#include "collective/shm_scan.hpp"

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
    ~Deferral() { team_.deferred_.reset(); }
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
  // Neither is for an intercommunicator.
  Levels& levels() { return levels_ ? *levels_ : *(levels_ = Levels::of(*this)); }
  const SumByLevels& sum_by_levels() {
    return sum_by_levels_ ? *sum_by_levels_ : sum_by_levels_.emplace(levels());
  }

  // Asks the table of choices, unless the last such call was the same. The library's own
  // collectives never use the arena, where they could pair with one of the program's.
  [[gnu::always_inline]] Algorithm choose(Collective kind, Situation call) {
    if (is_internal_) call = call.with(Fact::arena, false);
    Chosen& last = chosen_[static_cast<std::size_t>(kind)][call.with(Fact::arena) == call ? 1 : 0];
    if (last.edition != Choice::edition || last.call != call) last = choose_anew(kind, call);
    return last.algorithm;
  }
  // For the collectives that use the arena only when they block.
  [[gnu::always_inline]] bool chooses_arena(Collective kind, std::size_t bytes = 0) {
    return !is_deferring() &&
           choose(kind, Situation{bytes}.with(Fact::arena).with(Fact::array)) == Algorithm::shared;
  }
  bool meets_leader_in_arena() const;

  // The protocols of the arena for blocking calls. Each is null, on all ranks of the host, if the
  // pool has no room for it.
  ShmReduction* shm_reduction() {
    if (!has_sought_arena_) seek_arena();
    return shm_reduction_ ? &*shm_reduction_ : nullptr;
  }
  ShmBroadcast* shm_broadcast() { return in_arena(shm_broadcast_); }
  ShmExchange* shm_exchange() { return in_arena(shm_exchange_); }
  ShmScan* shm_scan() { return in_arena(shm_scan_); }
  // Runs a barrier or a short reduction in an arena, or under a deferral writes that down. False
  // if there is no arena.
  [[gnu::always_inline]] bool meet_in_arena(ShmReduction::Operation operation, const void* terms,
                                            void* result) {
    if (is_deferring()) return defer_in_arena(operation, terms, result);
    if (shm_reduction() == nullptr) return false;
    shm_reduction_->carry_out(operation, terms, result);
    return true;
  }

 private:
  struct Chosen {
    Situation call;
    unsigned edition = 0;
    Algorithm algorithm{};
  };
  // Empty until it has been sought.
  template <class Protocol>
  using Sought = std::optional<std::unique_ptr<Protocol>>;

  Chosen choose_anew(Collective kind, Situation call);
  void seek_arena();
  bool defer_in_arena(ShmReduction::Operation operation, const void* terms, void* result);
  template <class Protocol>
  Protocol* in_arena(Sought<Protocol>& protocol) {
    if (protocol) return protocol->get();
    return protocol.emplace(shm_reduction() != nullptr ? Protocol::in(*shm_reduction_) : nullptr)
        .get();
  }

  Schedule schedule_;
  std::shared_ptr<Schedule> deferred_;
  std::shared_ptr<Schedule> last_nonblocking_;  // To be used again, once its request is gone.
  std::unique_ptr<Team> whole_;
  const Team* owner_ = nullptr;  // If this is another's whole().
  std::uint32_t collectives_ = 0, persistent_arenas_ = 0;
  bool is_internal_ = false, has_sought_arena_ = false;
  // By kind, and by whether the arena could serve.
  std::array<std::array<Chosen, 2>, static_cast<std::size_t>(Collective::scan) + 1> chosen_;
  std::unique_ptr<Levels> levels_;
  std::optional<SumByLevels> sum_by_levels_;
  std::optional<ShmReduction> shm_reduction_;
  Sought<ShmBroadcast> shm_broadcast_;
  Sought<ShmExchange> shm_exchange_;
  Sought<ShmScan> shm_scan_;
  std::optional<std::shared_ptr<ShmQueue>> nonblocking_queue_;
};

}  // namespace pms
