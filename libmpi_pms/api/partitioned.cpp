// Partitioned messages.
#include <numeric>

#include "api/request.hpp"

using namespace pms;
using namespace pms::api;

namespace {

using End = PartitionedTransfer::End;

int make_partitioned(End end, const void* data, int partitions, MPI_Count count, MPI_Datatype type,
                     int peer, int tag, MPI_Comm comm, MPI_Info info, MPI_Request* request,
                     const char* call = __builtin_FUNCTION()) {
  const auto body = [&] {
    out(request) = MPI_REQUEST_NULL;
    const Team& team = team_of(comm);
    check_hints(info);
    if (partitions < 0) fail(ErrorClass::argument, "the number of partitions is {}", partitions);
    buffer_of(data, checked_product(partitions, static_cast<std::ptrdiff_t>(count_of(count))),
              type);
    const PartitionedTransfer::Partitions own{data, count_of(partitions), count_of(count),
                                              unwrap<Type>(type).map};
    const auto other = peer != MPI_PROC_NULL ? std::optional(rank_in(team, peer)) : std::nullopt;
    Pairings& pairings = unwrap<Comm>(comm).pairings[{peer, tag_of(tag)}];
    make_request(std::make_shared<PartitionedTransfer>(team, end, own, other, tag, pairings),
                 Request::Life::persistent, comm, type, request);
  };
  return enter(comm, body, call);
}

PartitionedTransfer& transfer_of(MPI_Request request, End end) {
  PartitionedTransfer* transfer = unwrap<Request>(request).partitioned();
  if (transfer == nullptr || transfer->end() != end)
    fail(ErrorClass::request, "the request is not from {}",
         end == End::sender ? "MPI_Psend_init" : "MPI_Precv_init");
  return *transfer;
}

// Errors go to the request's communicator.
template <class Body>
int enter_on_request(MPI_Request request, Body body, const char* call = __builtin_FUNCTION()) {
  const GlobalLock lock;
  auto* slot = Slot<Request>::find(request);
  return enter(slot != nullptr ? (*slot)->comm() : MPI_Comm(), body, call);
}

void mark_ready(MPI_Request request, std::span<const int> partitions) {
  PartitionedTransfer& transfer = transfer_of(request, End::sender);
  if (!unwrap<Request>(request).is_active())
    fail(ErrorClass::request, "the request has not been started");
  transfer.mark_ready(partitions);
}

}  // namespace

PMS_FORWARD(PMPI_Psend_init, make_partitioned, End::sender)
PMS_FORWARD(PMPI_Precv_init, make_partitioned, End::receiver)

int PMPI_Pready(int partition, MPI_Request request) {
  return enter_on_request(request, [&] { mark_ready(request, {&partition, 1}); });
}

int PMPI_Pready_range(int first, int last, MPI_Request request) {
  return enter_on_request(request, [&] {
    for (const int bound : {first, last}) transfer_of(request, End::sender).check_partition(bound);
    if (last < first)
      fail(ErrorClass::argument, "the range from {} to {} runs backwards", first, last);
    std::vector<int> partitions(last - first + 1);
    std::iota(partitions.begin(), partitions.end(), first);
    mark_ready(request, partitions);
  });
}

int PMPI_Pready_list(int count, const int partitions[], MPI_Request request) {
  return enter_on_request(request,
                          [&] { mark_ready(request, array(partitions, count, "partitions")); });
}

int PMPI_Parrived(MPI_Request request, int partition, int* arrived) {
  return enter_on_request(request, [&] {
    out(arrived) = true;
    if (request == MPI_REQUEST_NULL) return;
    PartitionedTransfer& transfer = transfer_of(request, End::receiver);
    transfer.check_partition(partition);
    if (unwrap<Request>(request).is_active())
      *arrived = reach(Manner::test, [&] { return transfer.has_arrived(partition); });
  });
}
