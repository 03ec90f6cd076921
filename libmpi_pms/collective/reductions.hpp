// The collectives that combine data. Whichever algorithm runs, an element is combined in the order
// that butterfly.hpp gives, or for a scan in another that also depends on the rank alone.
// Only where the order cannot show may it be any.
// `terms` and `result` are arrays of reduction.count elements, and may be the same one.
#pragma once

#include "collective/team.hpp"

namespace pms {

void allreduce(Team& team, const Reduction& reduction, const void* terms, void* result);
// Only the root looks at `result`.
void reduce(Team& team, const Reduction& reduction, const void* terms, void* result, int root);
// Rank r gets the elements from ends[r - 1] to ends[r], at the start of `result`.
void reduce_scatter(Team& team, const Reduction& reduction, const void* terms, void* result,
                    std::span<const std::size_t> ends);

void scan(Team& team, const Reduction& reduction, const void* terms, void* result, Prefix prefix);

}  // namespace pms
