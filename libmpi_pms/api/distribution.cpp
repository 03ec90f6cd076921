// The collectives that move data without combining it.
#include "api/collective_call.hpp"
#include "api/file_header_race.hpp"

using namespace pms;
using namespace pms::api;

namespace {

bool is_in_place(const Team& team, const void* data) {
  return data == MPI_IN_PLACE && !team.is_inter();
}

OwnBlock own_block(const Team& team, const void* data, MPI_Count count, MPI_Datatype type) {
  return is_in_place(team, data) ? OwnBlock() : block_of(data, count, type);
}

// Programs from before MPI_IN_PLACE name their own place among the blocks, which needs no copy.
OwnBlock sent_apart_from(Blocks blocks, const OwnBlock& own, const Team& team, Aside& aside) {
  if (!own || !must_set_aside({&*own, 1}, blocks)) return own;
  if (!team.is_inter() && *own == blocks[team.rank()]) return std::nullopt;
  return aside.copy_of({&*own, 1}).front();
}

void gather_apart(Team& team, const OwnBlock& own, Blocks blocks, int root) {
  Aside aside(team);
  gather(team, sent_apart_from(blocks, own, team, aside), blocks, root);
}

void allgather_apart(Team& team, const OwnBlock& own, Blocks blocks) {
  Aside aside(team);
  allgather(team, sent_apart_from(blocks, own, team, aside), blocks);
}

void scatter_apart(Team& team, const OwnBlock& own, Blocks blocks, int root) {
  if (!own || !must_set_aside(blocks, {&*own, 1})) return scatter(team, own, blocks, root);
  if (*own == blocks[root]) return scatter(team, std::nullopt, blocks, root);
  Aside aside(team);
  scatter(team, own, aside.copy_of(blocks), root);
}

// `move` is alltoall or alltoall_even.
template <class Move>
void alltoall_apart(Move move, Team& team, Blocks sent, Blocks received) {
  Aside aside(team);
  move(team, apart_from(received, sent, aside), received);
}

// `blocks` lays out the root's side, and `move` is gather or scatter.
template <class LayOut, class Move>
int with_root(MPI_Comm comm, int root, const void* data, MPI_Count count, MPI_Datatype type,
              LayOut blocks, Move move, const char* call = __builtin_FUNCTION()) {
  const auto body = [&] {
    const Role role(team_of(comm), root);
    Team& team = checked_team(comm, {.root = root});
    if (role.stands_by) return team.begin().run();
    OwnBlock own;
    if (role.has_own_data)
      own = role.is_root ? own_block(team, data, count, type) : block_of(data, count, type);
    move(team, own, role.is_root ? blocks() : Blocks(), role.root);
  };
  return enter(comm, body, call);
}

}  // namespace

[[gnu::hot]] int PMPI_Barrier(MPI_Comm comm) {
  return enter(comm, [&] {
    Team& team = checked_team(comm);
    barrier(team);
    give_head_start(team.rank());
  });
}

int large::PMPI_Bcast(void* data, MPI_Count count, MPI_Datatype type, int root, MPI_Comm comm) {
  return enter(comm, [&] {
    const Role role(team_of(comm), root);
    if (role.stands_by) return team_of(comm).begin().run();
    const Buffer buffer = buffer_of(data, count, type);
    broadcast(checked_team(comm, {.root = root, .bytes = static_cast<long>(buffer.bytes())}),
              buffer, role.root);
  });
}

int large::PMPI_Gather(const void* sent, MPI_Count send_count, MPI_Datatype send_type,
                       void* received, MPI_Count receive_count, MPI_Datatype receive_type, int root,
                       MPI_Comm comm) {
  return with_root(
      comm, root, sent, send_count, send_type,
      [&] { return Side::received(comm).even(received, receive_count, receive_type); },
      gather_apart);
}

int large::PMPI_Gatherv(const void* sent, MPI_Count send_count, MPI_Datatype send_type,
                        void* received, Counts receive_counts, Counts receive_offsets,
                        MPI_Datatype receive_type, int root, MPI_Comm comm) {
  return with_root(
      comm, root, sent, send_count, send_type,
      [&] {
        return Side::received(comm).varied(received, receive_counts, receive_offsets, receive_type);
      },
      gather_apart);
}

int large::PMPI_Scatter(const void* sent, MPI_Count send_count, MPI_Datatype send_type,
                        void* received, MPI_Count receive_count, MPI_Datatype receive_type,
                        int root, MPI_Comm comm) {
  return with_root(
      comm, root, received, receive_count, receive_type,
      [&] { return Side::sent(comm).even(sent, send_count, send_type); }, scatter_apart);
}

int large::PMPI_Scatterv(const void* sent, Counts send_counts, Counts send_offsets,
                         MPI_Datatype send_type, void* received, MPI_Count receive_count,
                         MPI_Datatype receive_type, int root, MPI_Comm comm) {
  return with_root(
      comm, root, received, receive_count, receive_type,
      [&] { return Side::sent(comm).varied(sent, send_counts, send_offsets, send_type); },
      scatter_apart);
}

int large::PMPI_Allgather(const void* sent, MPI_Count send_count, MPI_Datatype send_type,
                          void* received, MPI_Count receive_count, MPI_Datatype receive_type,
                          MPI_Comm comm) {
  return enter(comm, [&] {
    const Blocks blocks = Side::received(comm).even(received, receive_count, receive_type);
    allgather_apart(checked_team(comm), own_block(team_of(comm), sent, send_count, send_type),
                    blocks);
  });
}

int large::PMPI_Allgatherv(const void* sent, MPI_Count send_count, MPI_Datatype send_type,
                           void* received, Counts receive_counts, Counts receive_offsets,
                           MPI_Datatype receive_type, MPI_Comm comm) {
  return enter(comm, [&] {
    const Blocks blocks =
        Side::received(comm).varied(received, receive_counts, receive_offsets, receive_type);
    allgather_apart(checked_team(comm), own_block(team_of(comm), sent, send_count, send_type),
                    blocks);
  });
}

int large::PMPI_Alltoall(const void* sent, MPI_Count send_count, MPI_Datatype send_type,
                         void* received, MPI_Count receive_count, MPI_Datatype receive_type,
                         MPI_Comm comm) {
  return enter(comm, [&] {
    const Blocks blocks = Side::received(comm).even(received, receive_count, receive_type);
    if (is_in_place(team_of(comm), sent)) return alltoall_in_place(checked_team(comm), blocks);
    alltoall_apart(alltoall_even,
                   checked_team(comm, {.bytes = static_cast<long>(blocks.front().bytes())}),
                   Side::sent(comm).even(sent, send_count, send_type), blocks);
  });
}

int large::PMPI_Alltoallv(const void* sent, Counts send_counts, Counts send_offsets,
                          MPI_Datatype send_type, void* received, Counts receive_counts,
                          Counts receive_offsets, MPI_Datatype receive_type, MPI_Comm comm) {
  return enter(comm, [&] {
    const Blocks blocks =
        Side::received(comm).varied(received, receive_counts, receive_offsets, receive_type);
    if (is_in_place(team_of(comm), sent)) return alltoall_in_place(checked_team(comm), blocks);
    alltoall_apart(alltoall, checked_team(comm),
                   Side::sent(comm).varied(sent, send_counts, send_offsets, send_type), blocks);
  });
}

int large::PMPI_Alltoallw(const void* sent, Counts send_counts, Counts send_offsets,
                          const MPI_Datatype send_types[], void* received, Counts receive_counts,
                          Counts receive_offsets, const MPI_Datatype receive_types[],
                          MPI_Comm comm) {
  return enter(comm, [&] {
    const Blocks blocks =
        Side::received(comm).mixed(received, receive_counts, receive_offsets, receive_types);
    if (is_in_place(team_of(comm), sent)) return alltoall_in_place(checked_team(comm), blocks);
    alltoall_apart(alltoall, checked_team(comm),
                   Side::sent(comm).mixed(sent, send_counts, send_offsets, send_types), blocks);
  });
}
