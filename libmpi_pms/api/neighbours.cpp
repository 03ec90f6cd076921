// The collectives among a rank's neighbours in a topology.
#include "api/collective_call.hpp"

using namespace pms;
using namespace pms::api;

namespace {

// `lay_out` is given the two sides, and returns the blocks that are sent and received.
template <class LayOut>
int exchange(MPI_Comm comm, LayOut lay_out, const char* call = __builtin_FUNCTION()) {
  const auto body = [&] {
    const std::unique_ptr<Neighbourhood>& neighbours = unwrap<Comm>(comm).neighbours;
    if (!neighbours) fail(ErrorClass::topology, "the communicator has no topology");
    const auto [sent, received] =
        lay_out(Side::sent(comm, static_cast<int>(neighbours->targets.size())),
                Side::received(comm, static_cast<int>(neighbours->sources.size())));
    Team& team = checked_team(comm);
    Aside aside(team);
    exchange_with(*neighbours, team, apart_from(received, sent, aside), received);
  };
  return enter(comm, body, call);
}

}  // namespace

int large::PMPI_Neighbor_allgather(const void* sent, MPI_Count send_count, MPI_Datatype send_type,
                                   void* received, MPI_Count receive_count,
                                   MPI_Datatype receive_type, MPI_Comm comm) {
  return exchange(comm, [&](Side out, Side in) {
    return std::pair(out.same(sent, send_count, send_type),
                     in.even(received, receive_count, receive_type));
  });
}

int large::PMPI_Neighbor_allgatherv(const void* sent, MPI_Count send_count, MPI_Datatype send_type,
                                    void* received, Counts receive_counts, Counts receive_offsets,
                                    MPI_Datatype receive_type, MPI_Comm comm) {
  return exchange(comm, [&](Side out, Side in) {
    return std::pair(out.same(sent, send_count, send_type),
                     in.varied(received, receive_counts, receive_offsets, receive_type));
  });
}

int large::PMPI_Neighbor_alltoall(const void* sent, MPI_Count send_count, MPI_Datatype send_type,
                                  void* received, MPI_Count receive_count,
                                  MPI_Datatype receive_type, MPI_Comm comm) {
  return exchange(comm, [&](Side out, Side in) {
    return std::pair(out.even(sent, send_count, send_type),
                     in.even(received, receive_count, receive_type));
  });
}

int large::PMPI_Neighbor_alltoallv(const void* sent, Counts send_counts, Counts send_offsets,
                                   MPI_Datatype send_type, void* received, Counts receive_counts,
                                   Counts receive_offsets, MPI_Datatype receive_type,
                                   MPI_Comm comm) {
  return exchange(comm, [&](Side out, Side in) {
    return std::pair(out.varied(sent, send_counts, send_offsets, send_type),
                     in.varied(received, receive_counts, receive_offsets, receive_type));
  });
}

int large::PMPI_Neighbor_alltoallw(const void* sent, Counts send_counts, Counts send_offsets,
                                   const MPI_Datatype send_types[], void* received,
                                   Counts receive_counts, Counts receive_offsets,
                                   const MPI_Datatype receive_types[], MPI_Comm comm) {
  return exchange(comm, [&](Side out, Side in) {
    return std::pair(out.mixed(sent, send_counts, send_offsets, send_types),
                     in.mixed(received, receive_counts, receive_offsets, receive_types));
  });
}
