// A reduction that would not stay in the cache goes in pieces.
#pragma once

#include "collective/team.hpp"

namespace pms {

// In bytes, for pieces that the ranks split among them. Each half is worth a piece along a tree.
inline std::size_t piece_to_split(const Team& team) {
  const CollectiveChoices& table = collective_choices();
  return std::max(2 * table.tree_piece(), table.split_piece() * team.size());
}

// Calls `add` with each piece and the number of its first element, and then runs the schedule. The
// pieces use the same scratch memory. The last is always short, even if that makes it empty, so
// that a rank with too small a count gets an error and not a result.
template <class Add>
void run_in_pieces(Schedule& schedule, const Reduction& reduction, std::size_t bytes, Add add) {
  const std::size_t step =
      reduction.bytes() <= bytes ? reduction.count + 1 : bytes / reduction.type->size() + 1;
  const std::size_t scratches = schedule.scratches_used();
  for (std::size_t first = 0; first <= reduction.count; first += step) {
    if (first != 0) schedule.wait_and_reuse_scratches(scratches);
    add(reduction.with_count(std::min(step, reduction.count - first)), first);
  }
  schedule.run();
}

}  // namespace pms
