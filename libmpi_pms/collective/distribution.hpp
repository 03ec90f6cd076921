// The collectives that move data without combining it.
#pragma once

#include "collective/team.hpp"

namespace pms {

void barrier(Team& team);
void broadcast(Team& team, const Buffer& buffer, int root);
// Only the root looks at `blocks`.
void gather(Team& team, const OwnBlock& own, Blocks blocks, int root);
void scatter(Team& team, const OwnBlock& own, Blocks blocks, int root);
void allgather(Team& team, const OwnBlock& own, Blocks blocks);
void alltoall(Team& team, Blocks sent, Blocks received);
// Every block of every rank has the same size.
void alltoall_even(Team& team, Blocks sent, Blocks received);
void alltoall_in_place(Team& team, Blocks blocks);

// For the library's own plain values.
template <class Value>
std::vector<Value> from_every_rank(Team& team, const Value& own) {
  const Team::Internal internal(team);
  std::vector<Value> values(team.size(), own);
  std::vector<Buffer> blocks(values.size());
  for (int rank = 0; rank < team.size(); ++rank) blocks[rank] = {&values[rank], sizeof own};
  allgather(team, std::nullopt, blocks);
  return values;
}

// Gives each rank its list, and returns the list from each.
template <class Value>
std::vector<std::vector<Value>> trade(Team& team, const std::vector<std::vector<Value>>& given) {
  const Team::Internal internal(team);
  const int size = team.size();
  std::vector<std::size_t> lengths(2 * size);
  std::vector<Buffer> sent(size);
  std::vector<Buffer> received(size);
  for (int rank = 0; rank < size; ++rank) {
    sent[rank] = {&(lengths[rank] = given[rank].size()), sizeof lengths[0]};
    received[rank] = {&lengths[size + rank], sizeof lengths[0]};
  }
  alltoall_even(team, sent, received);
  std::vector<std::vector<Value>> taken(size);
  for (int rank = 0; rank < size; ++rank) {
    taken[rank].resize(lengths[size + rank]);
    sent[rank] = {given[rank].data(), given[rank].size() * sizeof(Value)};
    received[rank] = {taken[rank].data(), taken[rank].size() * sizeof(Value)};
  }
  alltoall(team, sent, received);
  return taken;
}

// For collectives that end with a broadcast.
void add_broadcast(Schedule& schedule, const Tree& tree, const Buffer& buffer);
// Gives each of a level's ranks what all have. `stretch` says where the data of some of them lies.
void add_doubling_gather(Level& level, Schedule& schedule,
                         const std::function<Buffer(int first, int end)>& stretch);

}  // namespace pms
