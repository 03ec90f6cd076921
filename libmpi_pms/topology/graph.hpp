// Graph topologies, and the collectives among a rank's neighbours in any topology.
#pragma once

#include "collective/distribution.hpp"
#include "mesh/grid.hpp"

namespace pms {

// The whole graph, which every rank knows.
struct Graph {
  // Throws if an edge leads to no vertex.
  Graph(std::span<const int> its_ends, std::span<const int> its_edges);
  std::span<const int> neighbours(int vertex) const;

  std::vector<int> ends;  // Of each vertex's edges.
  std::vector<int> edges;
};

// One rank's part of a topology. A negative rank is no neighbour, past the edge of a grid.
struct Neighbourhood {
  static Neighbourhood in(const Grid& grid, int point);
  static Neighbourhood in(const Graph& graph, int vertex);

  struct Edge {
    int source, target, weight;
  };
  // Collective. Any rank may name any edges.
  static Neighbourhood gathered(Team& team, std::span<const Edge> edges, bool weighted);

  std::vector<int> sources, targets;
  std::vector<int> source_weights, target_weights;
  bool weighted = false;
  bool is_grid = false;
};

void exchange_with(const Neighbourhood& neighbours, Team& team, Blocks sent, Blocks received);

}  // namespace pms
