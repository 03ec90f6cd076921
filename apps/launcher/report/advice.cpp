#include "report/advice.hpp"

#include <algorithm>

#include "mesh/embedding.hpp"

namespace pms {
namespace {

constexpr int most_axes = 5;
// Embedding takes a search, so only the grids that best explain the traffic are embedded.
constexpr std::size_t most_embedded = 6;

struct Candidate {
  Grid grid;
  std::uint64_t bytes_between_neighbours = 0;
};

void add_grids(std::vector<Candidate>& candidates, std::vector<int>& extents, int points_left) {
  if (points_left == 1) return candidates.push_back({Grid::torus(extents)});
  if (std::ssize(extents) == most_axes) return;
  for (const int extent : divisors(points_left)) {
    if (extent == 1) continue;
    extents.push_back(extent);
    add_grids(candidates, extents, points_left / extent);
    extents.pop_back();
  }
}

std::uint64_t bytes_between_neighbours(std::span<const RankRecord> ranks, const Grid& grid) {
  std::uint64_t bytes = 0;
  for (const RankRecord& record : ranks) {
    for (int axis = 0; axis < grid.axes(); ++axis) {
      for (const int step : {1, -1}) {
        if (step == -1 && grid.extents[axis] == 2) continue;
        const int to = grid.shifted(index(record.rank), axis, step);
        const auto flow = std::ranges::lower_bound(record.flows, to, {}, &RankRecord::Flow::to);
        if (flow != record.flows.end() && flow->to == to) bytes += flow->loads.own_bytes();
      }
    }
  }
  return bytes;
}

}  // namespace

std::uint64_t forwarded_bytes(std::span<const RankRecord> ranks, const Mesh& mesh,
                              std::span<const Node> placement) {
  std::uint64_t bytes = 0;
  for (const RankRecord& record : ranks) {
    for (const auto& [to, loads] : record.flows) {
      const int hops = mesh.hops(placement[index(record.rank)], placement[to]);
      bytes += loads.own_bytes() * std::max(hops - 1, 0);
    }
  }
  return bytes;
}

std::optional<Advice> advise(std::span<const RankRecord> ranks, const Mesh& mesh,
                             std::span<const Node> placement) {
  const std::uint64_t now = forwarded_bytes(ranks, mesh, placement);
  // A reordered grid follows the nodes, so its traffic would not move with the ranks.
  if (now == 0 || std::ranges::any_of(ranks, &RankRecord::reordered)) return std::nullopt;

  std::vector<Candidate> candidates;
  std::vector<int> extents;
  add_grids(candidates, extents, mesh.size());
  for (Candidate& candidate : candidates)
    candidate.bytes_between_neighbours = bytes_between_neighbours(ranks, candidate.grid);
  std::ranges::stable_sort(candidates, std::greater(), &Candidate::bytes_between_neighbours);
  candidates.resize(std::min(candidates.size(), most_embedded));

  std::optional<Advice> best;
  for (const Candidate& candidate : candidates) {
    const std::uint64_t bytes = forwarded_bytes(ranks, mesh, embed(candidate.grid, mesh));
    if (bytes < (best ? best->forwarded : now - now / 100)) best = {candidate.grid.extents, bytes};
  }
  return best;
}

}  // namespace pms
