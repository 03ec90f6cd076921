// Where each rank of a job runs.
#pragma once

#include "pmsrun/cores.hpp"
#include "pmsrun/options.hpp"

namespace pms {

struct RankMap {
  RankMap(const Options& options, int threads_per_rank);

  int size() const { return plan.mesh.size(); }
  const Processors& processors(WorldRank rank) const {
    return binding.by_node[index(placement[index(rank)])];
  }
  std::string name(WorldRank rank) const;
  std::vector<Place> places() const;
  // Takes the processors in turn, so that all are busy while the ranks load.
  std::vector<WorldRank> starting_order() const;
  // What --show-map prints.
  std::string table() const;

  JobPlan plan;
  std::optional<Grid> grid;
  std::vector<Node> placement;  // By rank.
  Binding binding;
};

}  // namespace pms
