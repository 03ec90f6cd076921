#include "collective/team.hpp"

namespace pms {
namespace {

// The numbers of a team's arenas. Those of persistent requests follow.
enum : std::uint32_t { blocking_arena, nonblocking_arena };

const Choice& decision_for(Collective kind) {
  const CollectiveChoices& table = collective_choices();
  switch (kind) {
    case Collective::barrier: return table.barrier;
    case Collective::broadcast: return table.bcast;
    case Collective::allgather: return table.allgather;
    case Collective::alltoall: return table.alltoall;
    case Collective::reduce: return table.reduce;
    case Collective::allreduce: return table.allreduce;
    case Collective::reduce_scatter: return table.reduce_scatter;
    default: return table.scan;
  }
}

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

Team::Chosen Team::choose_anew(Collective kind, Situation call) {
  return {call, Choice::edition, decision_for(kind)(levels().all.situation(call))};
}

bool Team::meets_leader_in_arena() const {
  const Situation call = Situation().with(Fact::arena, !is_deferring() && !is_internal_);
  return collective_choices().host_level(call) == Algorithm::shared;
}

void Team::seek_arena() {
  has_sought_arena_ = true;
  if (std::optional<Arena> arena = Arena::join(*this, levels().host, blocking_arena))
    shm_reduction_.emplace(std::move(*arena), levels().all.situation());
}

bool Team::defer_in_arena(ShmReduction::Operation operation, const void* terms, void* result) {
  const auto queue_in = [this](std::uint32_t number) -> std::shared_ptr<ShmQueue> {
    std::optional<Arena> arena = Arena::join(*this, levels().host, number);
    if (!arena) return nullptr;
    return std::make_shared<ShmQueue>(ShmReduction(std::move(*arena), levels().all.situation()));
  };
  if (operation.reduction != nullptr && operation.reduction->kernel == nullptr) return false;
  const bool is_persistent = deferred()->manner() == Schedule::Manner::persistent;
  if (!is_persistent && !nonblocking_queue_) nonblocking_queue_ = queue_in(nonblocking_arena);
  const std::shared_ptr<ShmQueue> queue =
      is_persistent ? queue_in(nonblocking_arena + ++persistent_arenas_) : *nonblocking_queue_;
  if (queue) deferred()->end_in_arena({queue, operation, terms, result});
  return queue != nullptr;
}

}  // namespace pms
