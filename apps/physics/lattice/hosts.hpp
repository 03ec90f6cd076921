// The hosts of a job, which need not share a folder. Every function but host_name() is collective.
#pragma once

#include <mpi.h>

#include <optional>
#include <string>

namespace lattice {

std::string host_name();
bool spans_hosts(MPI_Comm comm);
// The lowest rank that finds something under this name.
std::optional<int> rank_that_has(const std::string& path, MPI_Comm comm);

struct Occupancy {
  int ranks, cores;
};
// Of the host with the most ranks for each core that they may use.
Occupancy most_crowded_host(MPI_Comm comm);

}  // namespace lattice
