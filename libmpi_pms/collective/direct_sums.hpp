// Reductions in which a rank is sent every term of its result, and combines them in the butterfly's
// order. That takes one step and moves no element twice, but brings the rank a message from every
// other.
#pragma once

#include "collective/team.hpp"

namespace pms {

bool may_sum_directly(const Team& team, bool even_if_many);
// The steps of the rank that gets the result. The others each send it their terms.
void add_direct_sums(const Team& team, Schedule& schedule, const Reduction& wanted,
                     const void* own_terms, void* result, bool is_in_place);
// Writes a whole reduce-scatter down, and runs it.
void scatter_direct_sums(const Team& team, Schedule& schedule, const Reduction& reduction,
                         const void* terms, void* result, std::span<const std::size_t> ends);

}  // namespace pms
