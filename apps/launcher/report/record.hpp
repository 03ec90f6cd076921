// A rank's profile as the launcher keeps it, and as a daemon sends it.
#pragma once

#include <tuple>
#include <vector>

#include "job/process_table.hpp"

namespace pms {

struct RankRecord {
  // Once the rank has ended.
  static RankRecord read(const ProcessTable& process_table, WorldRank rank);

  auto members() { return std::tie(rank, seconds, reordered, sizes, calls, flows); }
  double seconds_in_calls() const;

  struct Call {
    auto members() { return std::tie(name, count, seconds); }

    std::string name;
    std::int64_t count = 0;
    double seconds = 0;
  };
  struct Flow {
    int to = 0;
    Loads loads;
  };

  WorldRank rank{};
  double seconds = 0;  // From the end of MPI_Init to the end of MPI_Finalize, or of the job.
  bool reordered = false;
  Profile::Sizes sizes{};
  std::vector<Call> calls;
  std::vector<Flow> flows;
};

}  // namespace pms
