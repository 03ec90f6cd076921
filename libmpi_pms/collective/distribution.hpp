// The collectives that move data without combining it.
#pragma once

#include "collective/team.hpp"

namespace pms {

// A buffer for each rank, in rank order.
using Blocks = std::span<const Buffer>;
// Empty for MPI_IN_PLACE.
using OwnBlock = std::optional<Buffer>;

void barrier(Team& team);
void broadcast(Team& team, const Buffer& buffer, int root);
// Only the root looks at `blocks`.
void gather(Team& team, const OwnBlock& own, Blocks blocks, int root);
void scatter(Team& team, Blocks blocks, const OwnBlock& own, int root);
void allgather(Team& team, const OwnBlock& own, Blocks blocks);
void alltoall(Team& team, Blocks sent, Blocks received);
// Every block of every rank has the same size.
void alltoall_even(Team& team, Blocks sent, Blocks received);
void alltoall_in_place(Team& team, Blocks blocks);

// For collectives that end with a broadcast.
void add_broadcast(Schedule& schedule, const Tree& tree, const Buffer& buffer);

}  // namespace pms
