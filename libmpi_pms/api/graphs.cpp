// Graph topologies. Ranks keep their numbers, whatever `reorder` says.
#include <algorithm>
#include <numeric>

#include "api/collective_call.hpp"
#include "collective/subdivision.hpp"

using namespace pms;
using namespace pms::api;

namespace {

Graph graph_from(const Team& team, int vertices, const int* ends, const int* edges) {
  if (vertices > team.size())
    fail(ErrorClass::argument, "a graph of {} needs more than {} ranks", vertices, team.size());
  const auto all_ends = array(ends, vertices, "vertices");
  return {all_ends, array(edges, all_ends.empty() ? 0 : all_ends.back(), "edges")};
}

const Graph& graph_of(MPI_Comm comm) {
  if (!unwrap<Comm>(comm).graph)
    fail(ErrorClass::topology, "the communicator has no graph; see MPI_Graph_create");
  return *unwrap<Comm>(comm).graph;
}

const Neighbourhood& distributed_graph_of(MPI_Comm comm) {
  if (unwrap<Comm>(comm).topology() != MPI_DIST_GRAPH)
    fail(ErrorClass::topology, "the communicator has no distributed graph");
  return *unwrap<Comm>(comm).neighbours;
}

std::vector<int> ranks_from(const Team& team, const int* ranks, int count) {
  for (const int rank : array(ranks, count, "neighbours")) rank_in(team, rank);
  return {ranks, ranks + count};
}

std::vector<int> weights_from(const int* weights, int count) {
  if (weights == MPI_UNWEIGHTED || count == 0) return std::vector(count, 1);
  if (weights == MPI_WEIGHTS_EMPTY || std::ranges::min(array(weights, count, "weights")) < 0) {
    fail(ErrorClass::argument, "each of the {} edges needs a weight that is not negative", count);
  }
  return {weights, weights + count};
}

MPI_Comm make_distributed(MPI_Comm comm, Neighbourhood neighbours) {
  MPI_Comm child = wrap_child(unwrap<Comm>(comm), subdivide(team_of(comm), team_of(comm).group()));
  unwrap<Comm>(child).neighbours = std::make_unique<Neighbourhood>(std::move(neighbours));
  return child;
}

void copy_weights(const Neighbourhood& neighbours, const std::vector<int>& weights, int* into,
                  int room) {
  if (neighbours.weighted && into != MPI_UNWEIGHTED) copy_first(weights, into, room);
}

}  // namespace

int PMPI_Graph_create(MPI_Comm comm, int vertices, const int ends[], const int edges[],
                      int /*reorder*/, MPI_Comm* created) {
  return enter(comm, [&] {
    MPI_Comm& result = out(created);
    Team& team = intra(checked_team(comm));
    const Graph graph = graph_from(team, vertices, ends, edges);
    std::vector<int> members(vertices);
    std::iota(members.begin(), members.end(), 0);
    result = wrap_child(unwrap<Comm>(comm), subdivide(team, team.group().including(members)));
    if (result == MPI_COMM_NULL) return;
    unwrap<Comm>(result).graph = std::make_shared<Graph>(graph);
    unwrap<Comm>(result).neighbours =
        std::make_unique<Neighbourhood>(Neighbourhood::in(graph, team.rank()));
  });
}

int PMPI_Graph_map(MPI_Comm comm, int vertices, const int ends[], const int edges[], int* rank) {
  return enter(comm, [&] {
    const Team& team = intra(team_of(comm));
    graph_from(team, vertices, ends, edges);
    out(rank) = team.rank() < vertices ? team.rank() : MPI_UNDEFINED;
  });
}

int PMPI_Graphdims_get(MPI_Comm comm, int* vertices, int* edges) {
  return enter(comm, [&] {
    out(vertices) = narrowed(graph_of(comm).ends.size());
    out(edges) = narrowed(graph_of(comm).edges.size());
  });
}

int PMPI_Graph_get(MPI_Comm comm, int most_vertices, int most_edges, int ends[], int edges[]) {
  return enter(comm, [&] {
    copy_first(graph_of(comm).ends, ends, most_vertices);
    copy_first(graph_of(comm).edges, edges, most_edges);
  });
}

int PMPI_Graph_neighbors_count(MPI_Comm comm, int rank, int* count) {
  return enter(comm, [&] {
    out(count) = narrowed(graph_of(comm).neighbours(rank_in(team_of(comm), rank)).size());
  });
}

int PMPI_Graph_neighbors(MPI_Comm comm, int rank, int most, int neighbours[]) {
  return enter(comm, [&] {
    copy_first(graph_of(comm).neighbours(rank_in(team_of(comm), rank)), neighbours, most);
  });
}

int PMPI_Dist_graph_create_adjacent(MPI_Comm comm, int in_degree, const int sources[],
                                    const int source_weights[], int out_degree, const int targets[],
                                    const int target_weights[], MPI_Info info, int /*reorder*/,
                                    MPI_Comm* created) {
  return enter(comm, [&] {
    MPI_Comm& result = out(created);
    const Team& team = intra(checked_team(comm));
    check_hints(info);
    result = make_distributed(
        comm, {ranks_from(team, sources, in_degree), ranks_from(team, targets, out_degree),
               weights_from(source_weights, in_degree), weights_from(target_weights, out_degree),
               source_weights != MPI_UNWEIGHTED && target_weights != MPI_UNWEIGHTED});
  });
}

int PMPI_Dist_graph_create(MPI_Comm comm, int count, const int sources[], const int degrees[],
                           const int targets[], const int weights[], MPI_Info info, int /*reorder*/,
                           MPI_Comm* created) {
  return enter(comm, [&] {
    MPI_Comm& result = out(created);
    Team& team = intra(checked_team(comm));
    check_hints(info);
    const std::vector<int> starts = ranks_from(team, sources, count);
    std::vector<Neighbourhood::Edge> edges;
    for (int number = 0; number < count; ++number) {
      edges.resize(edges.size() + count_of(present(degrees, "the degrees")[number]),
                   {starts[number]});
    }
    const int total = static_cast<int>(edges.size());
    const std::vector<int> ends = ranks_from(team, targets, total);
    const std::vector<int> loads = weights_from(weights, total);
    for (int edge = 0; edge < total; ++edge)
      edges[edge] = {edges[edge].source, ends[edge], loads[edge]};
    result =
        make_distributed(comm, Neighbourhood::gathered(team, edges, weights != MPI_UNWEIGHTED));
  });
}

int PMPI_Dist_graph_neighbors_count(MPI_Comm comm, int* in_degree, int* out_degree, int* weighted) {
  return enter(comm, [&] {
    const Neighbourhood& neighbours = distributed_graph_of(comm);
    out(in_degree) = narrowed(neighbours.sources.size());
    out(out_degree) = narrowed(neighbours.targets.size());
    out(weighted) = neighbours.weighted;
  });
}

int PMPI_Dist_graph_neighbors(MPI_Comm comm, int most_sources, int sources[], int source_weights[],
                              int most_targets, int targets[], int target_weights[]) {
  return enter(comm, [&] {
    const Neighbourhood& neighbours = distributed_graph_of(comm);
    copy_first(neighbours.sources, sources, most_sources);
    copy_first(neighbours.targets, targets, most_targets);
    copy_weights(neighbours, neighbours.source_weights, source_weights, most_sources);
    copy_weights(neighbours, neighbours.target_weights, target_weights, most_targets);
  });
}
