#include "topology/graph.hpp"

#include <algorithm>

#include "base/error.hpp"

namespace pms {

Graph::Graph(std::span<const int> its_ends, std::span<const int> its_edges)
    : ends(its_ends.begin(), its_ends.end()), edges(its_edges.begin(), its_edges.end()) {
  if (!std::ranges::is_sorted(ends) || (!ends.empty() && ends.front() < 0)) {
    fail(ErrorClass::argument, "the index of a graph's edges must not fall");
  }
  for (const int vertex : edges) {
    if (vertex >= 0 && vertex < std::ssize(ends)) continue;
    fail(ErrorClass::topology, "an edge leads to vertex {} in a graph of {}", vertex, ends.size());
  }
}

std::span<const int> Graph::neighbours(int vertex) const {
  return std::span(edges).first(ends[vertex]).subspan(vertex == 0 ? 0 : ends[vertex - 1]);
}

Neighbourhood Neighbourhood::in(const Grid& grid, int point) {
  std::vector<int> ranks;
  for (int axis = 0; axis < grid.axes(); ++axis) {
    for (const int steps : {-1, 1}) ranks.push_back(grid.shifted(point, axis, steps));
  }
  return {.sources = ranks, .targets = ranks, .is_grid = true};
}

Neighbourhood Neighbourhood::in(const Graph& graph, int vertex) {
  const std::vector ranks(graph.neighbours(vertex).begin(), graph.neighbours(vertex).end());
  return {ranks, ranks};
}

Neighbourhood Neighbourhood::gathered(Team& team, std::span<const Edge> edges, bool weighted) {
  std::vector<std::vector<Edge>> sorted(team.size());
  for (const Edge& edge : edges) {
    sorted[edge.source].push_back(edge);
    if (edge.target != edge.source) sorted[edge.target].push_back(edge);
  }
  Neighbourhood own{.weighted = weighted};
  for (const std::vector<Edge>& told : trade(team, sorted)) {
    for (const auto& [source, target, weight] : told) {
      if (target == team.rank()) {
        own.sources.push_back(source);
        own.source_weights.push_back(weight);
      }
      if (source == team.rank()) {
        own.targets.push_back(target);
        own.target_weights.push_back(weight);
      }
    }
  }
  return own;
}

// On a periodic axis of length 1 or 2 both neighbours are the same rank, and only the order tells
// its two messages apart. Sending the upward block first makes block s land in block s^1.
void exchange_with(const Neighbourhood& neighbours, Team& team, Blocks sent, Blocks received) {
  Schedule& schedule = team.begin(Collective::neighbours);
  for (std::size_t block = 0; block < received.size(); ++block) {
    if (neighbours.sources[block] >= 0)
      schedule.receive(received[block], neighbours.sources[block]);
  }
  const auto others = std::ranges::count_if(
      neighbours.targets, [&team](int target) { return target >= 0 && target != team.rank(); });
  for (std::size_t turn = 0; turn < sent.size(); ++turn) {
    const std::size_t block = neighbours.is_grid ? turn ^ 1 : turn;
    if (neighbours.targets[block] >= 0)
      schedule.send(sent[block], neighbours.targets[block], others);
  }
  schedule.run();
}

}  // namespace pms
