#include "collective/reductions.hpp"

#include "collective/distribution.hpp"
#include "collective/inter.hpp"

namespace pms {
namespace {

// A short reduction is bound by latency, so partners exchange all their data (recursive doubling).
// A long one is bound by bandwidth, so they split it (recursive halving). A reduction counts as
// long if every leaf would be left with at least this many bytes.
constexpr std::size_t least_share = 4096;

// Writes one rank's steps of a reduction into a schedule. butterfly.hpp explains the leaves, the
// levels and the partners.
//
// The rank holds a partial result, its value. At first that is the program's own array, which must
// not be written. At each level the rank receives its partner's value and combines the two. An
// operator overwrites its right operand, and the lower rank's value must be the left one. So the
// value moves between two arrays of ours, depending on which side the rank is on.
class RecursiveReduction {
 public:
  // `result` is an array that may be written, if this rank has one.
  RecursiveReduction(Team& team, Schedule& schedule, const Reduction& reduction, const void* terms,
                     std::optional<void*> result)
      : schedule_(schedule),
        reduction_(reduction),
        butterfly_(team.butterfly()),
        rank_(team.rank()),
        leaf_(butterfly_.leaf_of(rank_)),
        value_(terms),
        arrays_{result, std::nullopt} {}

  bool worth_splitting() const { return reduction_.bytes() >= least_share * butterfly_.count(); }
  bool acts_for_leaf() const { return rank_ == butterfly_.last_rank(leaf_); }
  Buffer value(Segment segment) const { return reduction_.buffer(value_, segment); }
  Segment final_share(int leaf) const {
    return butterfly_.share(leaf, butterfly_.levels(), reduction_.whole());
  }

  // The first step of every reduction. If the number of ranks is no power of two, some leaves are
  // pairs of ranks. The first rank of such a pair hands its value to the second, and drops out.
  void fold_pair() {
    const int first = butterfly_.first_rank(leaf_);
    if (!acts_for_leaf()) {
      schedule_.send(value(reduction_.whole()), rank_ + 1);
      schedule_.wait();
    } else if (first != rank_) {
      combine_with(first, reduction_.whole(), std::nullopt);
    }
  }

  // Leaves the whole result with every leaf.
  void double_recursively() {
    for (int level = 0; level < butterfly_.levels(); ++level) {
      combine_with(partner(level), reduction_.whole(), reduction_.whole());
    }
  }

  // Leaves each leaf with its final_share() of the result.
  void halve_recursively() {
    for (int level = 0; level < butterfly_.levels(); ++level) {
      combine_with(partner(level), share_after(level, leaf_), partners_share_after(level));
    }
  }

  // Leaves the whole result with the leaf `top`.
  void reduce_towards(int top) {
    const int steps = butterfly_.steps_to(leaf_ ^ top);
    for (int level = 0; level < butterfly_.levels(); ++level) {
      if ((steps >> level & 1) != 0) {
        schedule_.send(value(reduction_.whole()), partner(level));
        return schedule_.wait();
      }
      combine_with(partner(level), reduction_.whole(), std::nullopt);
    }
  }

  // After halve_recursively(): the leaves exchange their shares, so that all have the whole result.
  void allgather_shares(void* result) {
    store(result, final_share(leaf_));
    for (int level = butterfly_.levels() - 1; level >= 0; --level) {
      schedule_.receive(reduction_.buffer(result, partners_share_after(level)), partner(level));
      schedule_.send(reduction_.buffer(result, share_after(level, leaf_)), partner(level));
      schedule_.wait();
    }
  }

  // Hands the result back to the rank that dropped out in fold_pair().
  void unfold_pair(void* result) {
    const Buffer whole = reduction_.buffer(result, reduction_.whole());
    if (!acts_for_leaf()) return schedule_.receive(whole, rank_ + 1);
    if (butterfly_.first_rank(leaf_) != rank_) schedule_.send(whole, rank_ - 1);
  }

  void store(void* result, Segment segment) {
    if (value_ != result) schedule_.copy(value(segment), reduction_.buffer(result, segment));
  }

 private:
  int partner(int level) const { return butterfly_.last_rank(butterfly_.partner(leaf_, level)); }
  Segment share_after(int level, int leaf) const {
    return butterfly_.share(leaf, level + 1, reduction_.whole());
  }
  Segment partners_share_after(int level) const {
    return share_after(level, butterfly_.partner(leaf_, level));
  }

  void* array(int number) {
    if (!arrays_[number]) arrays_[number] = schedule_.scratch(reduction_);
    return *arrays_[number];
  }

  // Receives the elements `kept` from rank `other`, and combines them into the value. The elements
  // `given` are sent to that rank, which does the same with them.
  void combine_with(int other, Segment kept, std::optional<Segment> given) {
    const bool on_the_left = rank_ < other;
    const bool in_ours = arrays_[0] == value_ || arrays_[1] == value_;
    // The first array may be the program's result. Ending up there saves a copy, so it is
    // preferred.
    const int free = in_ours ? (arrays_[0] == value_ ? 1 : 0) : (on_the_left ? 0 : 1);
    void* theirs = array(free);
    schedule_.receive(reduction_.buffer(theirs, kept), other);
    if (given) schedule_.send(value(*given), other);
    void* right = on_the_left ? theirs : array(1 - free);
    if (!on_the_left) store(right, kept);
    schedule_.wait();
    schedule_.combine(reduction_, on_the_left ? value_ : theirs, right, kept);
    value_ = right;
  }

  Schedule& schedule_;
  const Reduction& reduction_;
  const Butterfly& butterfly_;
  int rank_;
  int leaf_;
  const void* value_;
  std::array<std::optional<void*>, 2> arrays_;
};

void add_small_reduce(Team& team, Schedule& schedule, RecursiveReduction& recursion,
                      const Reduction& reduction, void* result, int root) {
  const int top = team.butterfly().leaf_of(root);
  const int holder = team.butterfly().last_rank(top);
  if (recursion.acts_for_leaf()) recursion.reduce_towards(top);
  if (team.rank() == holder && holder == root) {
    recursion.store(result, reduction.whole());
  } else if (team.rank() == holder) {
    schedule.send(recursion.value(reduction.whole()), root);
  } else if (team.rank() == root) {
    schedule.receive(reduction.buffer(result, reduction.whole()), holder);
  }
  schedule.wait();
}

// After splitting, sends each rank the elements that it wants from the leaves that hold them.
template <class WantedBy>
void add_delivery(Team& team, Schedule& schedule, const RecursiveReduction& recursion,
                  const Reduction& reduction, void* result, WantedBy wanted_by) {
  const auto overlap = [](Segment a, Segment b) {
    const std::size_t first = std::max(a.first, b.first);
    return Segment{first, std::max(first, std::min(a.end, b.end))};
  };
  const Butterfly& butterfly = team.butterfly();
  const Segment wanted = wanted_by(team.rank());
  for (int leaf = 0; leaf < butterfly.count() && wanted.count() != 0; ++leaf) {
    const Segment part = overlap(recursion.final_share(leaf), wanted);
    if (part.count() == 0) continue;
    const Buffer place =
        reduction.buffer(result, {part.first - wanted.first, part.end - wanted.first});
    if (butterfly.last_rank(leaf) != team.rank()) {
      schedule.receive(place, butterfly.last_rank(leaf));
    } else if (recursion.value(part).start() != place.start()) {
      schedule.copy(recursion.value(part), place);
    }
  }
  if (!recursion.acts_for_leaf()) return;
  const Segment held = recursion.final_share(butterfly.leaf_of(team.rank()));
  for (int to = 0; to < team.size(); ++to) {
    const Segment part = overlap(held, wanted_by(to));
    if (to != team.rank() && part.count() != 0) schedule.send(recursion.value(part), to);
  }
}

}  // namespace

void allreduce(Team& team, const Reduction& reduction, const void* terms, void* result) {
  if (team.is_inter()) return inter::allreduce(team, reduction, terms, result, reduction.whole());
  if (reduction.bytes() == 0) return;
  if (ShmReduction::can_hold(reduction)) {
    if (ShmReduction* shm_reduction = team.shm_reduction())
      return shm_reduction->allreduce(reduction, terms, result);
    if (team.defer_in_shared_memory(Collective::allreduce, reduction, terms, result)) return;
  }
  Schedule& schedule = team.begin(Collective::allreduce);
  RecursiveReduction recursion(team, schedule, reduction, terms, result);
  recursion.fold_pair();
  if (team.is_oversubscribed() && !recursion.worth_splitting()) {
    const int root = team.size() - 1;
    add_small_reduce(team, schedule, recursion, reduction, result, root);
    add_broadcast(schedule, team.tree(root), reduction.buffer(result, reduction.whole()));
    return schedule.run();
  }
  if (recursion.acts_for_leaf() && recursion.worth_splitting()) {
    recursion.halve_recursively();
    recursion.allgather_shares(result);
  } else if (recursion.acts_for_leaf()) {
    recursion.double_recursively();
    recursion.store(result, reduction.whole());
  }
  recursion.unfold_pair(result);
  schedule.run();
}

void reduce(Team& team, const Reduction& reduction, const void* terms, void* result, int root) {
  if (team.is_inter()) return inter::reduce(team, reduction, terms, result, root);
  if (reduction.bytes() == 0) return;
  Schedule& schedule = team.begin(Collective::reduce);
  RecursiveReduction recursion(team, schedule, reduction, terms,
                               team.rank() == root ? std::optional(result) : std::nullopt);
  recursion.fold_pair();
  if (recursion.worth_splitting()) {
    if (recursion.acts_for_leaf()) recursion.halve_recursively();
    add_delivery(team, schedule, recursion, reduction, result,
                 [&](int rank) { return rank == root ? reduction.whole() : Segment(); });
  } else {
    add_small_reduce(team, schedule, recursion, reduction, result, root);
  }
  schedule.run();
}

void reduce_scatter(Team& team, const Reduction& reduction, const void* terms, void* result,
                    std::span<const std::size_t> ends) {
  const auto part_of = [ends](int rank) {
    return Segment{rank == 0 ? 0 : ends[rank - 1], ends[rank]};
  };
  if (team.is_inter())
    return inter::allreduce(team, reduction, terms, result, part_of(team.rank()));
  if (reduction.bytes() == 0) return;
  Schedule& schedule = team.begin(Collective::reduce_scatter);
  RecursiveReduction recursion(team, schedule, reduction, terms, std::nullopt);
  recursion.fold_pair();
  if (recursion.acts_for_leaf()) recursion.halve_recursively();
  add_delivery(team, schedule, recursion, reduction, result, part_of);
  schedule.run();
}

// In each round, a rank sends its running total to the rank that is `distance` further on, and adds
// the one that it gets. The distance doubles, and so does the number of ranks that a total covers.
void scan(Team& team, const Reduction& reduction, const void* terms, void* result, Prefix prefix) {
  if (reduction.bytes() == 0) return;
  Schedule& schedule = team.begin(Collective::scan);
  const auto all_of = [&](const void* array) { return reduction.buffer(array, reduction.whole()); };
  void* total = prefix == Prefix::inclusive ? result : schedule.scratch(reduction);
  void* earlier = schedule.scratch(reduction);
  if (total != terms) schedule.copy(all_of(terms), all_of(total));
  for (int distance = 1; distance < team.size(); distance *= 2) {
    const bool receives = team.rank() >= distance;
    if (receives) schedule.receive(all_of(earlier), team.rank() - distance);
    if (team.rank() + distance < team.size()) schedule.send(all_of(total), team.rank() + distance);
    if (!receives) continue;
    schedule.wait();
    schedule.combine(reduction, earlier, total, reduction.whole());
    if (prefix == Prefix::inclusive) continue;
    if (distance == 1) {
      schedule.copy(all_of(earlier), all_of(result));
    } else {
      schedule.combine(reduction, earlier, result, reduction.whole());
    }
  }
  schedule.run();
}

}  // namespace pms
