#include "pmsrun/rank_map.hpp"

#include <fmt/format.h>

#include <map>
#include <random>

#include "base/text.hpp"
#include "job/job.hpp"
#include "mesh/embedding.hpp"

namespace pms {
namespace {

// "0-3,8"
std::string ranges(const Processors& processors) {
  std::vector<std::string> runs;
  for (std::size_t first = 0, last = 0; first < processors.size(); first = ++last) {
    while (last + 1 < processors.size() && processors[last + 1] == processors[last] + 1) ++last;
    runs.push_back(first == last ? fmt::to_string(processors[first])
                                 : formatted("{}-{}", processors[first], processors[last]));
  }
  return runs.empty() ? "any" : fmt::to_string(fmt::join(runs, ","));
}

}  // namespace

RankMap::RankMap(const Options& options, int threads_per_rank) : grid(options.grid) {
  const Cores cores = Cores::of_this_host();
  const Mesh mesh = options.mesh.value_or(Mesh::for_nodes(options.ranks.value_or(cores.count())));
  binding = cores.bind(mesh, threads_per_rank);
  plan = {mesh, options.link, binding.crowded, std::random_device()()};
  if (grid) {
    placement = embed(*grid, mesh);
  } else {
    for (int node = 0; node < mesh.size(); ++node) placement.push_back(Node{node});
  }
}

std::string RankMap::name(WorldRank rank) const {
  return rank_name(rank, plan.mesh, placement[index(rank)]);
}

std::vector<Place> RankMap::places() const {
  std::vector<Place> places(size());
  for (int rank = 0; rank < size(); ++rank) {
    const Processors& own = processors(WorldRank{rank});
    places[rank] = {placement[rank], own.size() == 1 ? own.front() : Place::no_one_core,
                    index(placement[rank])};
  }
  return places;
}

std::vector<WorldRank> RankMap::starting_order() const {
  std::map<Processors, int> turns;
  std::multimap<int, WorldRank> by_turn;
  for (int rank = 0; rank < size(); ++rank) {
    by_turn.emplace(turns[processors(WorldRank{rank})]++, WorldRank{rank});
  }
  std::vector<WorldRank> order;
  order.reserve(by_turn.size());
  for (const auto& [turn, rank] : by_turn) order.push_back(rank);
  return order;
}

std::string RankMap::table() const {
  std::string text =
      formatted("mesh {}, link {}{}\n", plan.mesh.shape(), link_names[static_cast<int>(plan.link)],
                plan.crowded ? ", ranks share cores" : "");
  if (grid) {
    const int hops = stretch(*grid, plan.mesh, placement).most_hops;
    text += formatted("grid {}: neighbours are at most {} hop{} apart\n",
                      format_extents(grid->extents), hops, hops == 1 ? "" : "s");
  }
  constexpr auto row = "{:<6}{:<10}{:<8}{}{}\n";
  const auto grid_column = [this](const auto& cell) {
    return grid ? formatted("{:<{}}", cell, 3 * grid->axes() + 4) : "";
  };
  text += formatted(row, "rank", "node", "parity", grid_column("grid"), "processors");
  for (int rank = 0; rank < size(); ++rank) {
    const Node node = placement[rank];
    const std::vector<int> point = grid ? grid->coordinates(rank) : std::vector<int>();
    text += formatted(
        row, rank, plan.mesh.name(node), plan.mesh.parity(node) == Parity::even ? "even" : "odd",
        grid_column(fmt::to_string(fmt::join(point, ","))), ranges(processors(WorldRank{rank})));
  }
  return text;
}

}  // namespace pms
