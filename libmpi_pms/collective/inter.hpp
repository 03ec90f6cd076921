// Collectives between the two groups of an intercommunicator. Each rank talks straight to the ranks
// of the other group: these are rare and small in lattice codes, so one round is all that counts.
#pragma once

#include <functional>

#include "collective/distribution.hpp"

namespace pms::inter {

void barrier(Team& team);
void broadcast(Team& team, const Buffer& buffer, int root);
// `sent_to(rank)` gives the block for each.
void exchange(Team& team, Collective kind, const std::function<Buffer(int)>& sent_to,
              Blocks received);
void reduce(Team& team, const Reduction& reduction, const void* terms, void* result, int root);
// This rank gets `wanted` of the other group's result, at the start of `result`.
void allreduce(Team& team, const Reduction& reduction, const void* terms, void* result,
               Segment wanted);

}  // namespace pms::inter
