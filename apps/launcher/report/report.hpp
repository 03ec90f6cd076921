// A job's traffic, laid along the routes of its mesh.
#pragma once

#include "report/advice.hpp"

namespace pms {

struct JobFacts {
  Mesh mesh{{1, 1, 1}};
  LinkKind link = LinkKind::shm;
  std::vector<std::string> command;
  // By rank.
  std::vector<Node> nodes;
  std::vector<std::string> hosts;
  int status = 0;
};

struct Report : JobFacts {
  // A rank without a record, as on a host that was lost, gets an empty one.
  Report(JobFacts facts, std::vector<RankRecord> records);

  std::uint64_t bytes_leaving(Node node, Direction direction) const {
    return leaving[index(node)][index(direction)];
  }

  std::vector<RankRecord> ranks;
  std::vector<std::array<std::uint64_t, directions.size()>> leaving;  // By node.
  std::vector<Loads> by_hops;
  Profile::Sizes sizes{};
  std::vector<RankRecord::Call> calls;  // Summed over the ranks; the longest first.
  std::uint64_t forwarded = 0;
  std::optional<Advice> advice;
};

}  // namespace pms
