#include "lattice/hosts.hpp"

#include <sched.h>
#include <unistd.h>

#include <array>
#include <climits>
#include <filesystem>

#include "lattice/failure.hpp"

namespace lattice {
namespace {

// MPI's own grouping is by shared memory, which ranks of one host lack on some links.
int host_number() { return static_cast<int>(std::hash<std::string>()(host_name()) % INT_MAX); }

}  // namespace

std::string host_name() {
  std::array<char, HOST_NAME_MAX + 1> name{};
  gethostname(name.data(), name.size() - 1);
  return name.data();
}

bool spans_hosts(MPI_Comm comm) {
  std::array extremes{host_number(), -host_number()};
  MPI_Allreduce(MPI_IN_PLACE, extremes.data(), extremes.size(), MPI_INT, MPI_MAX, comm);
  return extremes[0] != -extremes[1];
}

std::optional<int> rank_that_has(const std::string& path, MPI_Comm comm) {
  std::error_code ignored;
  // Rank 0 looks first, which spares a file server the questions of all the others.
  int is_on_first = rank_in(comm) == 0 && std::filesystem::exists(path, ignored) ? 1 : 0;
  MPI_Bcast(&is_on_first, 1, MPI_INT, 0, comm);
  if (is_on_first != 0) return 0;
  int rank = std::filesystem::exists(path, ignored) ? rank_in(comm) : INT_MAX;
  MPI_Allreduce(MPI_IN_PLACE, &rank, 1, MPI_INT, MPI_MIN, comm);
  return rank == INT_MAX ? std::nullopt : std::optional(rank);
}

Occupancy most_crowded_host(MPI_Comm comm) {
  MPI_Comm host = MPI_COMM_NULL;
  MPI_Comm_split(comm, host_number(), 0, &host);
  cpu_set_t cores{};
  sched_getaffinity(0, sizeof cores, &cores);
  MPI_Allreduce(MPI_IN_PLACE, &cores, sizeof cores, MPI_BYTE, MPI_BOR, host);
  std::array counts{size_of(host), CPU_COUNT(&cores)};
  MPI_Comm_free(&host);
  // The call fails on a host with more cores than the set can hold.
  if (counts[1] == 0) counts[1] = counts[0];

  struct {
    double ranks_per_core;
    int rank;
  } worst{static_cast<double>(counts[0]) / counts[1], rank_in(comm)};
  MPI_Allreduce(MPI_IN_PLACE, &worst, 1, MPI_DOUBLE_INT, MPI_MAXLOC, comm);
  MPI_Bcast(counts.data(), counts.size(), MPI_INT, worst.rank, comm);
  return {counts[0], counts[1]};
}

}  // namespace lattice
