// The collectives that move data without combining it.
#include "collective/distribution.hpp"

#include "api/arguments.hpp"

using namespace pms;
using namespace pms::api;

namespace {

int root_of(const Team& team, int root) { return rank_in(team, root, ErrorClass::root); }

// Lays out the blocks of one side of a collective.
class Side {
 public:
  static Side sent(MPI_Comm comm) { return {unwrap(comm).sent_blocks, team_of(comm).size()}; }
  static Side received(MPI_Comm comm) {
    return {unwrap(comm).received_blocks, team_of(comm).size()};
  }

  Blocks even(const void* data, int count, MPI_Datatype type) const {
    const std::ptrdiff_t stride = checked_product(count, unwrap(type).map->extent());
    return fill([&](int rank) { return buffer_of(data, count, type, rank * stride); });
  }

  Blocks varied(const void* data, const int* counts, const int* offsets, MPI_Datatype type) const {
    present(counts, "the counts");
    present(offsets, "the displacements");
    const std::ptrdiff_t extent = unwrap(type).map->extent();
    return fill(
        [&](int rank) { return buffer_of(data, counts[rank], type, offsets[rank] * extent); });
  }

  // A block with no elements may have any datatype, also the null one.
  Blocks mixed(const void* data, const int* counts, const int* offsets,
               const MPI_Datatype* types) const {
    present(counts, "the counts");
    present(offsets, "the displacements");
    present(types, "the datatypes");
    return fill([&](int rank) {
      return counts[rank] == 0 ? Buffer()
                               : buffer_of(data, counts[rank], types[rank], offsets[rank]);
    });
  }

 private:
  Side(std::vector<Buffer>& blocks, int ranks) : blocks_(blocks) { blocks.resize(ranks); }

  template <class BlockOf>
  Blocks fill(BlockOf block_of) const {
    for (int rank = 0; rank < std::ssize(blocks_); ++rank) blocks_[rank] = block_of(rank);
    return blocks_;
  }

  std::vector<Buffer>& blocks_;
};

OwnBlock own_block(const void* data, int count, MPI_Datatype type, bool may_be_in_place = true) {
  if (data == MPI_IN_PLACE && may_be_in_place) return std::nullopt;
  return buffer_of(data, count, type);
}

}  // namespace

int PMPI_Barrier(MPI_Comm comm) {
  return enter(comm, [&] { barrier(team_of(comm)); });
}

int PMPI_Bcast(void* data, int count, MPI_Datatype type, int root, MPI_Comm comm) {
  return enter(comm, [&] {
    Team& team = team_of(comm);
    broadcast(team, buffer_of(data, count, type), root_of(team, root));
  });
}

int PMPI_Gather(const void* sent, int send_count, MPI_Datatype send_type, void* received,
                int receive_count, MPI_Datatype receive_type, int root, MPI_Comm comm) {
  return enter(comm, [&] {
    Team& team = team_of(comm);
    const bool is_root = team.rank() == root_of(team, root);
    gather(team, own_block(sent, send_count, send_type, is_root),
           is_root ? Side::received(comm).even(received, receive_count, receive_type) : Blocks(),
           root);
  });
}

int PMPI_Gatherv(const void* sent, int send_count, MPI_Datatype send_type, void* received,
                 const int receive_counts[], const int receive_offsets[], MPI_Datatype receive_type,
                 int root, MPI_Comm comm) {
  return enter(comm, [&] {
    Team& team = team_of(comm);
    const bool is_root = team.rank() == root_of(team, root);
    const Blocks blocks = is_root ? Side::received(comm).varied(received, receive_counts,
                                                                receive_offsets, receive_type)
                                  : Blocks();
    gather(team, own_block(sent, send_count, send_type, is_root), blocks, root);
  });
}

int PMPI_Scatter(const void* sent, int send_count, MPI_Datatype send_type, void* received,
                 int receive_count, MPI_Datatype receive_type, int root, MPI_Comm comm) {
  return enter(comm, [&] {
    Team& team = team_of(comm);
    const bool is_root = team.rank() == root_of(team, root);
    scatter(team, is_root ? Side::sent(comm).even(sent, send_count, send_type) : Blocks(),
            own_block(received, receive_count, receive_type, is_root), root);
  });
}

int PMPI_Scatterv(const void* sent, const int send_counts[], const int send_offsets[],
                  MPI_Datatype send_type, void* received, int receive_count,
                  MPI_Datatype receive_type, int root, MPI_Comm comm) {
  return enter(comm, [&] {
    Team& team = team_of(comm);
    const bool is_root = team.rank() == root_of(team, root);
    const Blocks blocks =
        is_root ? Side::sent(comm).varied(sent, send_counts, send_offsets, send_type) : Blocks();
    scatter(team, blocks, own_block(received, receive_count, receive_type, is_root), root);
  });
}

int PMPI_Allgather(const void* sent, int send_count, MPI_Datatype send_type, void* received,
                   int receive_count, MPI_Datatype receive_type, MPI_Comm comm) {
  return enter(comm, [&] {
    const Blocks blocks = Side::received(comm).even(received, receive_count, receive_type);
    allgather(team_of(comm), own_block(sent, send_count, send_type), blocks);
  });
}

int PMPI_Allgatherv(const void* sent, int send_count, MPI_Datatype send_type, void* received,
                    const int receive_counts[], const int receive_offsets[],
                    MPI_Datatype receive_type, MPI_Comm comm) {
  return enter(comm, [&] {
    const Blocks blocks =
        Side::received(comm).varied(received, receive_counts, receive_offsets, receive_type);
    allgather(team_of(comm), own_block(sent, send_count, send_type), blocks);
  });
}

int PMPI_Alltoall(const void* sent, int send_count, MPI_Datatype send_type, void* received,
                  int receive_count, MPI_Datatype receive_type, MPI_Comm comm) {
  return enter(comm, [&] {
    const Blocks blocks = Side::received(comm).even(received, receive_count, receive_type);
    if (sent == MPI_IN_PLACE) return alltoall_in_place(team_of(comm), blocks);
    alltoall_even(team_of(comm), Side::sent(comm).even(sent, send_count, send_type), blocks);
  });
}

int PMPI_Alltoallv(const void* sent, const int send_counts[], const int send_offsets[],
                   MPI_Datatype send_type, void* received, const int receive_counts[],
                   const int receive_offsets[], MPI_Datatype receive_type, MPI_Comm comm) {
  return enter(comm, [&] {
    const Blocks blocks =
        Side::received(comm).varied(received, receive_counts, receive_offsets, receive_type);
    if (sent == MPI_IN_PLACE) return alltoall_in_place(team_of(comm), blocks);
    alltoall(team_of(comm), Side::sent(comm).varied(sent, send_counts, send_offsets, send_type),
             blocks);
  });
}

int PMPI_Alltoallw(const void* sent, const int send_counts[], const int send_offsets[],
                   const MPI_Datatype send_types[], void* received, const int receive_counts[],
                   const int receive_offsets[], const MPI_Datatype receive_types[], MPI_Comm comm) {
  return enter(comm, [&] {
    const Blocks blocks =
        Side::received(comm).mixed(received, receive_counts, receive_offsets, receive_types);
    if (sent == MPI_IN_PLACE) return alltoall_in_place(team_of(comm), blocks);
    alltoall(team_of(comm), Side::sent(comm).mixed(sent, send_counts, send_offsets, send_types),
             blocks);
  });
}
