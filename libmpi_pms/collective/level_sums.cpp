#include "collective/level_sums.hpp"

#include <numeric>

#include "collective/distribution.hpp"

namespace pms {
namespace {

// Writes a leader's steps down.
class Leader {
 public:
  Leader(Team& team, Schedule& schedule, const Reduction& reduction)
      : host_(team.levels().host),
        plan_(team.sum_by_levels()),
        schedule_(schedule),
        reduction_(reduction),
        row_(schedule.scratch(reduction.with_count(plan_.places * reduction.count))) {}

  // With `arena`, the terms are taken from there at once.
  void sum_host(const void* terms, ShmReduction* arena) {
    for (int member = 0; member < host_.size(); ++member) {
      const Buffer place = reduction_.buffer(operand(host_[member]));
      if (arena != nullptr) {
        if (!arena->take_terms(ShmReduction::Operation::of(reduction_), member, place))
          schedule_.mark_failed();
      } else if (member != host_.own()) {
        schedule_.receive(place, host_[member]);
      } else {
        schedule_.copy(reduction_.buffer(terms), place);
      }
    }
    combine(plan_.on_host);
  }

  Buffer operands_of_hosts(int first, int end) const {
    return reduction_.buffer(
        row_, {plan_.starts[first] * reduction_.count, plan_.starts[end] * reduction_.count});
  }

  void finish(void* result) {
    combine(plan_.across);
    schedule_.copy(reduction_.buffer(operand(plan_.across.back().second)),
                   reduction_.buffer(result));
  }

 private:
  std::byte* operand(int rank) const {
    return reduction_.element(row_, plan_.place[rank] * reduction_.count);
  }
  void combine(const SumByLevels::Pairs& pairs) {
    schedule_.wait();
    if (reduction_.count == 0) return;
    for (const auto& [left, right] : pairs) {
      schedule_.combine(
          {reduction_, operand(left), operand(right), operand(right), reduction_.whole()});
    }
  }

  const Level& host_;
  const SumByLevels& plan_;
  Schedule& schedule_;
  const Reduction& reduction_;
  std::byte* row_;
};

void sum_for_all(Team& team, Collective kind, const Reduction& reduction, const void* terms,
                 void* result) {
  Levels& levels = team.levels();
  Schedule& schedule = team.begin(kind);
  const auto operation = ShmReduction::Operation::of(reduction);
  const bool fits =
      reduction.count == 0 ||
      (ShmReduction::can_hold(reduction) && reduction.bytes() <= collective_choices().slot_bytes());
  ShmReduction* arena = fits && team.meets_leader_in_arena() ? team.shm_reduction() : nullptr;
  if (arena != nullptr) arena->arrive(operation, terms);
  if (levels.host.own() == 0) {
    Leader leader(team, schedule, reduction);
    leader.sum_host(terms, arena);
    add_doubling_gather(levels.leaders, schedule,
                        [&](int first, int end) { return leader.operands_of_hosts(first, end); });
    leader.finish(result);
  } else if (arena != nullptr) {
    return arena->leave(operation, result);
  } else {
    schedule.send(reduction.buffer(terms), levels.host[0]);
    schedule.wait();
  }
  if (arena == nullptr) {
    add_broadcast(schedule, levels.tree_on_host(levels.host[0]), reduction.buffer(result));
    return schedule.run();
  }
  schedule.run_and([&](bool is_sound) { arena->give_result(operation, result, is_sound); });
}

}  // namespace

SumByLevels::SumByLevels(const Levels& levels)
    : place(levels.all.size()), starts(levels.leaders.size() + 1) {
  // The host that has all the terms of each rank's operand.
  constexpr int several = -1;
  std::vector<int> host = levels.host_of;
  std::vector<bool> crosses(host.size(), true);
  Leaves(levels.all.size()).combine_all([&](int left, int right) {
    if (host[left] != host[right] || host[left] == several) {
      host[right] = several;
      return void(across.emplace_back(left, right));
    }
    crosses[left] = false;
    if (host[left] == levels.leaders.own()) on_host.emplace_back(left, right);
  });
  for (int rank = 0; rank < levels.all.size(); ++rank) {
    if (crosses[rank]) place[rank] = starts[levels.host_of[rank] + 1]++;
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  for (int rank = 0; rank < levels.all.size(); ++rank) place[rank] += starts[levels.host_of[rank]];
  places = starts.back();
  for (const auto& [left, right] : on_host) place[left] = places++;
}

void barrier_by_levels(Team& team) {
  static const auto& type = *new DatatypePtr(Datatype::basic(1, 1));
  sum_for_all(team, Collective::barrier, {type.get(), 0}, nullptr, nullptr);
}

void allreduce_by_levels(Team& team, const Reduction& reduction, const void* terms, void* result) {
  sum_for_all(team, Collective::allreduce, reduction, terms, result);
}

// Blocks of hosts double in width. The root's host acts for a block if it is in it, and else the
// block's first.
void reduce_by_levels(Team& team, const Reduction& reduction, const void* terms, void* result,
                      int root) {
  const Levels& levels = team.levels();
  Schedule& schedule = team.begin(Collective::reduce);
  const int own = levels.leaders.own(), hosts = levels.leaders.size(), top = levels.host_of[root];
  if (team.rank() != levels.leader(own, root)) {
    schedule.send(reduction.buffer(terms), levels.leader(own, root));
    return schedule.run();
  }
  Leader leader(team, schedule, reduction);
  leader.sum_host(terms, nullptr);
  const auto actor = [&](int host, int width) {
    return levels.leader(host / width == top / width ? top : host / width * width, root);
  };
  for (int width = 1; width < hosts; width *= 2) {
    const auto block = [&](int first) {
      return leader.operands_of_hosts(first, std::min(first + width, hosts));
    };
    const int first = own / width * width, other = first ^ width;
    if (actor(own, 2 * width) != team.rank()) {
      schedule.wait();
      schedule.send(block(first), actor(own, 2 * width));
      return schedule.run();
    }
    if (other < hosts) schedule.receive(block(other), actor(other, width));
  }
  leader.finish(result);
  schedule.run();
}

}  // namespace pms
