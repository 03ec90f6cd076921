// Finds the --grid under which the least of a program's own traffic would be forwarded. Collectives
// are left out, since they choose their partners to suit the placement.
#pragma once

#include "report/record.hpp"

namespace pms {

struct Advice {
  std::vector<int> grid;
  std::uint64_t forwarded = 0;
};

// A byte counts once for each node that passes it on.
std::uint64_t forwarded_bytes(std::span<const RankRecord> ranks, const Mesh& mesh,
                              std::span<const Node> placement);

// Nothing unless it saves a hundredth.
std::optional<Advice> advise(std::span<const RankRecord> ranks, const Mesh& mesh,
                             std::span<const Node> placement);

}  // namespace pms
