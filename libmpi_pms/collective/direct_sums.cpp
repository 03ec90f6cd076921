#include "collective/direct_sums.hpp"

#include "collective/pieces.hpp"

namespace pms {
namespace {

constexpr int few_ranks = 8, most_ranks_for_direct_sums = 64;

}  // namespace

bool may_sum_directly(const Team& team, bool even_if_many) {
  return team.messenger().capabilities().has_uniform_distance &&
         team.size() <= (even_if_many ? most_ranks_for_direct_sums : few_ranks);
}

void add_direct_sums(const Team& team, Schedule& schedule, const Reduction& wanted,
                     const void* own_terms, void* result, bool is_in_place) {
  const int last = team.size() - 1;
  std::array<void*, most_ranks_for_direct_sums> arrays;
  for (int from = 0; from <= last; ++from) {
    arrays[from] = from == last && !is_in_place ? result : schedule.scratch(wanted);
    if (from != team.rank()) schedule.receive(wanted.buffer(arrays[from]), from);
  }
  schedule.wait();
  bool is_own_untouched = true;
  const auto value = [&](int rank) {
    return rank == team.rank() && is_own_untouched ? own_terms : arrays[rank];
  };
  Leaves(team.size()).combine_all([&](int left, int right) {
    schedule.combine({wanted, value(left), value(right), arrays[right], wanted.whole()});
    is_own_untouched &= right != team.rank();
  });
  if (value(last) != result) schedule.copy(wanted.buffer(value(last)), wanted.buffer(result));
}

// A round for each piece of the parts. In place, a round overwrites only terms that have been used.
void scatter_direct_sums(const Team& team, Schedule& schedule, const Reduction& reduction,
                         const void* terms, void* result, std::span<const std::size_t> ends) {
  const auto part_of = [ends](int rank) { return Segment::part(ends, rank); };
  const std::size_t step = piece_to_split(team) / team.size() / reduction.type->size() + 1;
  const std::size_t scratches = schedule.scratches_used();
  std::size_t longest = 0;
  for (int rank = 0; rank < team.size(); ++rank) longest = std::max(longest, part_of(rank).count());
  for (std::size_t done = 0; done <= longest; done += step) {
    // As in run_in_pieces(), the last may be empty.
    const auto piece_for = [&](int rank) -> std::optional<Segment> {
      const Segment part = part_of(rank);
      if (part.count() == 0 || done > part.count()) return std::nullopt;
      return Segment{part.first + done, std::min(part.first + done + step, part.end)};
    };
    schedule.wait_and_reuse_scratches(scratches);
    for (int distance = 1; distance < team.size(); ++distance) {
      const int to = (team.rank() + distance) % team.size();
      if (const auto piece = piece_for(to)) schedule.send(reduction.buffer(terms, *piece), to);
    }
    if (const auto own = piece_for(team.rank())) {
      Reduction wanted = reduction;
      wanted.count = own->count();
      add_direct_sums(team, schedule, wanted, reduction.element(terms, own->first),
                      reduction.element(result, done), terms == result);
    }
  }
  schedule.run();
}

}  // namespace pms
