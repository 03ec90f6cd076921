#include "collective/reductions.hpp"

#include "collective/distribution.hpp"
#include "collective/inter.hpp"
#include "collective/pieces.hpp"

namespace pms {
namespace {

// Writes one rank's steps of a reduction into a schedule. butterfly.hpp explains the leaves, the
// levels and the partners.
//
// The rank holds a partial result, its value. At first that is the program's own array, which must
// not be written. At each level the rank receives its partner's value and combines the two. An
// operator overwrites its right operand, and the lower rank's value must be the left one. So the
// value moves between two arrays of ours, depending on which side the rank is on.
class RecursiveReduction {
 public:
  // `result` is an array that may be written, if this rank has one. It may be null, for MPI_BOTTOM.
  RecursiveReduction(Team& team, Schedule& schedule, const Reduction& reduction, const void* terms,
                     std::optional<void*> result)
      : schedule_(schedule),
        reduction_(reduction),
        butterfly_(team.levels().all.butterfly()),
        rank_(team.rank()),
        leaf_(butterfly_.leaf_of(rank_)),
        value_(terms),
        arrays_{result.value_or(&absent_), &absent_} {}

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
    const Buffer whole = reduction_.buffer(result);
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
    if (arrays_[number] == &absent_) arrays_[number] = schedule_.scratch(reduction_);
    return arrays_[number];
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
    void* into = on_the_left ? theirs : array(1 - free);
    const Combination sum{reduction_, on_the_left ? value_ : theirs, on_the_left ? theirs : value_,
                          into, kept};
    const bool sends_into = into == value_ && given && given->first == kept.first;
    Combiner* combiner = schedule_.receive_operand(sum, theirs, other, sends_into);
    if (given) schedule_.send(value(*given), other);
    schedule_.wait();
    schedule_.combine(sum, combiner);
    value_ = into;
  }

  Schedule& schedule_;
  const Reduction& reduction_;
  const Butterfly& butterfly_;
  int rank_;
  int leaf_;
  const void* value_;
  static inline char absent_;  // Its address stands for an array that is not yet there.
  std::array<void*, 2> arrays_;
};

void add_reduce_along_tree(Team& team, Schedule& schedule, RecursiveReduction& recursion,
                           const Reduction& reduction, void* result, int root) {
  const int top = team.levels().all.butterfly().leaf_of(root);
  const int holder = team.levels().all.butterfly().last_rank(top);
  if (recursion.acts_for_leaf()) recursion.reduce_towards(top);
  if (team.rank() == holder && holder == root) {
    recursion.store(result, reduction.whole());
  } else if (team.rank() == holder) {
    schedule.send(recursion.value(reduction.whole()), root);
  } else if (team.rank() == root) {
    schedule.receive(reduction.buffer(result), holder);
  }
  schedule.wait();
}

// Splits a piece that starts at the element `start` of the whole. Then it sends each rank the
// elements of the whole that it wants, from the leaves that hold them.
template <class WantedBy>
void add_split_and_delivery(Team& team, Schedule& schedule, const Reduction& piece,
                            std::size_t start, const void* terms, void* result,
                            std::optional<void*> spare, WantedBy wanted_by) {
  RecursiveReduction recursion(team, schedule, piece, piece.element(terms, start), spare);
  recursion.fold_pair();
  if (recursion.acts_for_leaf()) recursion.halve_recursively();
  const Butterfly& butterfly = team.levels().all.butterfly();
  // In the piece.
  const auto part_for = [&](int rank, int leaf) {
    const Segment held = recursion.final_share(leaf), wanted = wanted_by(rank);
    const std::size_t first = std::max(start + held.first, wanted.first);
    return Segment{first - start, std::max(first, std::min(start + held.end, wanted.end)) - start};
  };
  const Segment wanted = wanted_by(team.rank());
  const bool wants_some = wanted.first < start + piece.count && start < wanted.end;
  for (int leaf = 0; leaf < butterfly.count() && wants_some; ++leaf) {
    const Segment part = part_for(team.rank(), leaf);
    if (part.count() == 0) continue;
    const Buffer place =
        piece.buffer(result, {start + part.first - wanted.first, start + part.end - wanted.first});
    if (butterfly.last_rank(leaf) != team.rank()) {
      schedule.receive(place, butterfly.last_rank(leaf));
    } else if (recursion.value(part).start() != place.start()) {
      schedule.copy(recursion.value(part), place);
    }
  }
  for (int to = 0; to < team.size() && recursion.acts_for_leaf(); ++to) {
    const Segment part = part_for(to, butterfly.leaf_of(team.rank()));
    if (to != team.rank() && part.count() != 0) schedule.send(recursion.value(part), to);
  }
}

void add_allreduce(Team& team, Schedule& schedule, const Reduction& reduction, const void* terms,
                   void* result, Algorithm algorithm) {
  RecursiveReduction recursion(team, schedule, reduction, terms, result);
  recursion.fold_pair();
  if (algorithm == Algorithm::through_root) {
    const int root = team.size() - 1;
    add_reduce_along_tree(team, schedule, recursion, reduction, result, root);
    return add_broadcast(schedule, team.levels().all.tree(root), reduction.buffer(result));
  }
  if (recursion.acts_for_leaf() && algorithm == Algorithm::halving) {
    recursion.halve_recursively();
    recursion.allgather_shares(result);
  } else if (recursion.acts_for_leaf()) {
    recursion.double_recursively();
    recursion.store(result, reduction.whole());
  }
  recursion.unfold_pair(result);
}

// The root's steps, when the others each send it their terms.
void add_direct_sum(const Team& team, Schedule& schedule, const Reduction& reduction,
                    const void* terms, void* result) {
  const int last = team.size() - 1;
  std::array<void*, CollectiveChoices::most_ranks_direct> arrays;
  for (int from = 0; from <= last; ++from) {
    arrays[from] = from == last && terms != result ? result : schedule.scratch(reduction);
    if (from != team.rank()) schedule.receive(reduction.buffer(arrays[from]), from);
  }
  schedule.wait();
  bool is_own_untouched = true;
  const auto value = [&](int rank) {
    return rank == team.rank() && is_own_untouched ? terms : arrays[rank];
  };
  Leaves(team.size()).combine_all([&](int left, int right) {
    schedule.combine({reduction, value(left), value(right), arrays[right], reduction.whole()});
    is_own_untouched &= right != team.rank();
  });
  if (value(last) != result) schedule.copy(reduction.buffer(value(last)), reduction.buffer(result));
}

// Predefined operators take only datatypes that can be repeated.
Situation situation_of(const Reduction& reduction) {
  return Situation{reduction.bytes()}.with(
      Fact::array, reduction.kernel != nullptr || reduction.type->is_dense());
}

}  // namespace

[[gnu::hot]] void allreduce(Team& team, const Reduction& reduction, const void* terms,
                            void* result) {
  if (team.is_inter()) return inter::allreduce(team, reduction, terms, result, reduction.whole());
  if (reduction.bytes() == 0) return;
  const Situation call = situation_of(reduction);
  Algorithm algorithm =
      team.choose(Collective::allreduce, call.with(Fact::arena, ShmReduction::can_hold(reduction)));
  if (algorithm == Algorithm::shared) {
    if (team.meet_in_arena(ShmReduction::Operation::of(reduction), terms, result)) return;
    algorithm = team.choose(Collective::allreduce, call);
  }
  if (algorithm == Algorithm::levels) return allreduce_by_levels(team, reduction, terms, result);
  Schedule& schedule = team.begin(Collective::allreduce);
  const auto add = [&](const Reduction& piece, std::size_t first) {
    add_allreduce(team, schedule, piece, piece.element(terms, first), piece.element(result, first),
                  algorithm);
  };
  run_in_pieces(schedule, reduction, piece_to_split(team), add);
}

void reduce(Team& team, const Reduction& reduction, const void* terms, void* result, int root) {
  if (team.is_inter()) return inter::reduce(team, reduction, terms, result, root);
  if (reduction.bytes() == 0) return;
  const Algorithm algorithm = team.choose(Collective::reduce, situation_of(reduction));
  if (algorithm == Algorithm::levels) return reduce_by_levels(team, reduction, terms, result, root);
  Schedule& schedule = team.begin(Collective::reduce);
  if (algorithm == Algorithm::direct) {
    team.rank() == root ? add_direct_sum(team, schedule, reduction, terms, result)
                        : schedule.send(reduction.buffer(terms), root);
    return schedule.run();
  }
  const bool splits = algorithm == Algorithm::halving;
  const auto add = [&](const Reduction& piece, std::size_t first) {
    void* its_result = piece.element(result, first);
    const auto spare = team.rank() == root ? std::optional(its_result) : std::nullopt;
    if (splits) {
      return add_split_and_delivery(
          team, schedule, piece, first, terms, result, spare,
          [&](int rank) { return rank == root ? reduction.whole() : Segment(); });
    }
    RecursiveReduction recursion(team, schedule, piece, piece.element(terms, first), spare);
    recursion.fold_pair();
    add_reduce_along_tree(team, schedule, recursion, piece, its_result, root);
  };
  run_in_pieces(schedule, reduction,
                splits ? piece_to_split(team) : collective_choices().tree_piece(), add);
}

void reduce_scatter(Team& team, const Reduction& reduction, const void* terms, void* result,
                    std::span<const std::size_t> ends) {
  const auto part_of = [ends](int rank) { return Segment::part(ends, rank); };
  if (team.is_inter())
    return inter::allreduce(team, reduction, terms, result, part_of(team.rank()));
  if (reduction.bytes() == 0) return;
  if (reduction.kernel != nullptr && reduction.type->is_dense() &&
      team.chooses_arena(Collective::reduce_scatter, reduction.bytes())) {
    ShmExchange* shm = team.shm_exchange();
    if (shm != nullptr && shm->reduce_scatter(reduction, terms, result, ends)) return;
  }
  Schedule& schedule = team.begin(Collective::reduce_scatter);
  const auto add = [&](const Reduction& piece, std::size_t first) {
    add_split_and_delivery(team, schedule, piece, first, terms, result, std::nullopt, part_of);
  };
  run_in_pieces(schedule, reduction, piece_to_split(team), add);
}

}  // namespace pms
