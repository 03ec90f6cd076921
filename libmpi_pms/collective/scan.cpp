// The reductions in which each rank gets the result of the ranks up to itself.
#include "collective/pieces.hpp"
#include "collective/reductions.hpp"

namespace pms {
namespace {

// In each round, a rank sends its running total to the rank that is `distance` further on, and adds
// the one that it gets. The distance doubles, and so does the number of ranks that a total covers.
void add_doubling(const Team& team, Schedule& schedule, const Reduction& reduction,
                  const void* terms, void* result, Prefix prefix) {
  void* total = prefix == Prefix::inclusive ? result : schedule.scratch(reduction);
  void* earlier = schedule.scratch(reduction);
  const void* value = terms;
  for (int distance = 1; distance < team.size(); distance *= 2) {
    const bool receives = team.rank() >= distance;
    const bool is_needed = prefix == Prefix::inclusive || team.rank() + 2 * distance < team.size();
    // The first total that comes is the start of an exclusive result.
    void* theirs =
        prefix == Prefix::exclusive && distance == 1 && result != terms ? result : earlier;
    const bool sends = team.rank() + distance < team.size();
    const Combination sum{reduction, theirs, value, total, reduction.whole()};
    // An exclusive scan needs their total twice.
    const bool is_in_use = prefix == Prefix::exclusive || (sends && value == total);
    Combiner* combiner =
        receives ? schedule.receive_operand(sum, theirs, team.rank() - distance, is_in_use)
                 : nullptr;
    if (sends) schedule.send(reduction.buffer(value), team.rank() + distance);
    if (!receives) continue;
    schedule.wait();
    if (is_needed) {
      schedule.combine(sum, combiner);
      value = total;
    }
    if (prefix == Prefix::inclusive || theirs == result) continue;
    if (distance == 1) {
      schedule.copy(reduction.buffer(theirs), reduction.buffer(result));
    } else {
      schedule.combine({reduction, theirs, result, result, reduction.whole()});
    }
  }
  if (prefix == Prefix::inclusive && value != result)
    schedule.copy(reduction.buffer(value), reduction.buffer(result));
}

// Each rank passes the total on to the next. That takes more steps, and the least work in all.
void add_chain(const Team& team, Schedule& schedule, const Reduction& reduction, const void* terms,
               void* result, Prefix prefix) {
  const bool is_exclusive = prefix == Prefix::exclusive, sends = team.rank() + 1 < team.size();
  if (team.rank() == 0) {
    if (sends) schedule.send(reduction.buffer(terms), 1);
    if (!is_exclusive && result != terms)
      schedule.copy(reduction.buffer(terms), reduction.buffer(result));
    return;
  }
  if (is_exclusive && !sends) return schedule.receive(reduction.buffer(result), team.rank() - 1);
  void* theirs = is_exclusive && result != terms ? result : schedule.scratch(reduction);
  const Combination sum{reduction, theirs, terms,
                        is_exclusive ? schedule.scratch(reduction) : result, reduction.whole()};
  Combiner* combiner = schedule.receive_operand(sum, theirs, team.rank() - 1, is_exclusive);
  schedule.wait();
  schedule.combine(sum, combiner);
  if (sends) schedule.send(reduction.buffer(sum.into), team.rank() + 1);
  if (is_exclusive && theirs != result)
    schedule.copy(reduction.buffer(theirs), reduction.buffer(result));
}

}  // namespace

// A chain combines in another order, so it is only for two terms, or those on which that has no
// effect.
void scan(Team& team, const Reduction& reduction, const void* terms, void* result, Prefix prefix) {
  if (reduction.bytes() == 0) return;
  ShmScan* shm = team.chooses_arena(Collective::scan) ? team.shm_scan() : nullptr;
  Schedule& schedule = team.begin(Collective::scan);
  if (shm != nullptr && shm->scan(reduction, terms, result, prefix)) return;
  const Situation call = Situation{reduction.bytes()}.with(Fact::any_order, reduction.is_exact);
  const bool is_chain = team.choose(Collective::scan, call) == Algorithm::chain;
  const auto add = [&](const Reduction& piece, std::size_t first) {
    (is_chain ? add_chain : add_doubling)(team, schedule, piece, piece.element(terms, first),
                                          piece.element(result, first), prefix);
  };
  run_in_pieces(schedule, reduction, collective_choices().tree_piece(), add);
}

}  // namespace pms
