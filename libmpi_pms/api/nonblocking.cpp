// The nonblocking collectives. Each has its blocking form write a schedule, which then runs in the
// background.
#include "api/request.hpp"

using namespace pms::api;

int PMPI_Ibarrier(MPI_Comm comm, MPI_Request* request) {
  return in_background(comm, MPI_DATATYPE_NULL, request, [&] { PMPI_Barrier(comm); });
}

int PMPI_Ibcast(void* data, int count, MPI_Datatype type, int root, MPI_Comm comm,
                MPI_Request* request) {
  return in_background(comm, MPI_DATATYPE_NULL, request,
                       [&] { PMPI_Bcast(data, count, type, root, comm); });
}

int PMPI_Igather(const void* sent, int send_count, MPI_Datatype send_type, void* received,
                 int receive_count, MPI_Datatype receive_type, int root, MPI_Comm comm,
                 MPI_Request* request) {
  return in_background(comm, MPI_DATATYPE_NULL, request, [&] {
    PMPI_Gather(sent, send_count, send_type, received, receive_count, receive_type, root, comm);
  });
}

int PMPI_Iscatter(const void* sent, int send_count, MPI_Datatype send_type, void* received,
                  int receive_count, MPI_Datatype receive_type, int root, MPI_Comm comm,
                  MPI_Request* request) {
  return in_background(comm, MPI_DATATYPE_NULL, request, [&] {
    PMPI_Scatter(sent, send_count, send_type, received, receive_count, receive_type, root, comm);
  });
}

int PMPI_Igatherv(const void* sent, int send_count, MPI_Datatype send_type, void* received,
                  const int receive_counts[], const int receive_offsets[],
                  MPI_Datatype receive_type, int root, MPI_Comm comm, MPI_Request* request) {
  return in_background(comm, MPI_DATATYPE_NULL, request, [&] {
    PMPI_Gatherv(sent, send_count, send_type, received, receive_counts, receive_offsets,
                 receive_type, root, comm);
  });
}

int PMPI_Iscatterv(const void* sent, const int send_counts[], const int send_offsets[],
                   MPI_Datatype send_type, void* received, int receive_count,
                   MPI_Datatype receive_type, int root, MPI_Comm comm, MPI_Request* request) {
  return in_background(comm, MPI_DATATYPE_NULL, request, [&] {
    PMPI_Scatterv(sent, send_counts, send_offsets, send_type, received, receive_count, receive_type,
                  root, comm);
  });
}

int PMPI_Iallgather(const void* sent, int send_count, MPI_Datatype send_type, void* received,
                    int receive_count, MPI_Datatype receive_type, MPI_Comm comm,
                    MPI_Request* request) {
  return in_background(comm, MPI_DATATYPE_NULL, request, [&] {
    PMPI_Allgather(sent, send_count, send_type, received, receive_count, receive_type, comm);
  });
}

int PMPI_Ialltoall(const void* sent, int send_count, MPI_Datatype send_type, void* received,
                   int receive_count, MPI_Datatype receive_type, MPI_Comm comm,
                   MPI_Request* request) {
  return in_background(comm, MPI_DATATYPE_NULL, request, [&] {
    PMPI_Alltoall(sent, send_count, send_type, received, receive_count, receive_type, comm);
  });
}

int PMPI_Ineighbor_allgather(const void* sent, int send_count, MPI_Datatype send_type,
                             void* received, int receive_count, MPI_Datatype receive_type,
                             MPI_Comm comm, MPI_Request* request) {
  return in_background(comm, MPI_DATATYPE_NULL, request, [&] {
    PMPI_Neighbor_allgather(sent, send_count, send_type, received, receive_count, receive_type,
                            comm);
  });
}

int PMPI_Ineighbor_alltoall(const void* sent, int send_count, MPI_Datatype send_type,
                            void* received, int receive_count, MPI_Datatype receive_type,
                            MPI_Comm comm, MPI_Request* request) {
  return in_background(comm, MPI_DATATYPE_NULL, request, [&] {
    PMPI_Neighbor_alltoall(sent, send_count, send_type, received, receive_count, receive_type,
                           comm);
  });
}

int PMPI_Iallgatherv(const void* sent, int send_count, MPI_Datatype send_type, void* received,
                     const int receive_counts[], const int receive_offsets[],
                     MPI_Datatype receive_type, MPI_Comm comm, MPI_Request* request) {
  return in_background(comm, MPI_DATATYPE_NULL, request, [&] {
    PMPI_Allgatherv(sent, send_count, send_type, received, receive_counts, receive_offsets,
                    receive_type, comm);
  });
}

int PMPI_Ineighbor_allgatherv(const void* sent, int send_count, MPI_Datatype send_type,
                              void* received, const int receive_counts[],
                              const int receive_offsets[], MPI_Datatype receive_type, MPI_Comm comm,
                              MPI_Request* request) {
  return in_background(comm, MPI_DATATYPE_NULL, request, [&] {
    PMPI_Neighbor_allgatherv(sent, send_count, send_type, received, receive_counts, receive_offsets,
                             receive_type, comm);
  });
}

int PMPI_Ialltoallv(const void* sent, const int send_counts[], const int send_offsets[],
                    MPI_Datatype send_type, void* received, const int receive_counts[],
                    const int receive_offsets[], MPI_Datatype receive_type, MPI_Comm comm,
                    MPI_Request* request) {
  return in_background(comm, MPI_DATATYPE_NULL, request, [&] {
    PMPI_Alltoallv(sent, send_counts, send_offsets, send_type, received, receive_counts,
                   receive_offsets, receive_type, comm);
  });
}

int PMPI_Ineighbor_alltoallv(const void* sent, const int send_counts[], const int send_offsets[],
                             MPI_Datatype send_type, void* received, const int receive_counts[],
                             const int receive_offsets[], MPI_Datatype receive_type, MPI_Comm comm,
                             MPI_Request* request) {
  return in_background(comm, MPI_DATATYPE_NULL, request, [&] {
    PMPI_Neighbor_alltoallv(sent, send_counts, send_offsets, send_type, received, receive_counts,
                            receive_offsets, receive_type, comm);
  });
}

int PMPI_Ialltoallw(const void* sent, const int send_counts[], const int send_offsets[],
                    const MPI_Datatype send_types[], void* received, const int receive_counts[],
                    const int receive_offsets[], const MPI_Datatype receive_types[], MPI_Comm comm,
                    MPI_Request* request) {
  return in_background(comm, MPI_DATATYPE_NULL, request, [&] {
    PMPI_Alltoallw(sent, send_counts, send_offsets, send_types, received, receive_counts,
                   receive_offsets, receive_types, comm);
  });
}

int PMPI_Ineighbor_alltoallw(const void* sent, const int send_counts[],
                             const MPI_Aint send_offsets[], const MPI_Datatype send_types[],
                             void* received, const int receive_counts[],
                             const MPI_Aint receive_offsets[], const MPI_Datatype receive_types[],
                             MPI_Comm comm, MPI_Request* request) {
  return in_background(comm, MPI_DATATYPE_NULL, request, [&] {
    PMPI_Neighbor_alltoallw(sent, send_counts, send_offsets, send_types, received, receive_counts,
                            receive_offsets, receive_types, comm);
  });
}

int PMPI_Ireduce(const void* terms, void* result, int count, MPI_Datatype type, MPI_Op op, int root,
                 MPI_Comm comm, MPI_Request* request) {
  return in_background(comm, type, request,
                       [&] { PMPI_Reduce(terms, result, count, type, op, root, comm); });
}

int PMPI_Iallreduce(const void* terms, void* result, int count, MPI_Datatype type, MPI_Op op,
                    MPI_Comm comm, MPI_Request* request) {
  return in_background(comm, type, request,
                       [&] { PMPI_Allreduce(terms, result, count, type, op, comm); });
}

int PMPI_Ireduce_scatter_block(const void* terms, void* result, int count, MPI_Datatype type,
                               MPI_Op op, MPI_Comm comm, MPI_Request* request) {
  return in_background(comm, type, request,
                       [&] { PMPI_Reduce_scatter_block(terms, result, count, type, op, comm); });
}

int PMPI_Iscan(const void* terms, void* result, int count, MPI_Datatype type, MPI_Op op,
               MPI_Comm comm, MPI_Request* request) {
  return in_background(comm, type, request,
                       [&] { PMPI_Scan(terms, result, count, type, op, comm); });
}

int PMPI_Iexscan(const void* terms, void* result, int count, MPI_Datatype type, MPI_Op op,
                 MPI_Comm comm, MPI_Request* request) {
  return in_background(comm, type, request,
                       [&] { PMPI_Exscan(terms, result, count, type, op, comm); });
}

int PMPI_Ireduce_scatter(const void* terms, void* result, const int counts[], MPI_Datatype type,
                         MPI_Op op, MPI_Comm comm, MPI_Request* request) {
  return in_background(comm, type, request,
                       [&] { PMPI_Reduce_scatter(terms, result, counts, type, op, comm); });
}
