// How a communicator's ranks lie on the hosts. The first rank of each host is its leader.
#pragma once

#include "choices/collectives.hpp"
#include "collective/butterfly.hpp"
#include "collective/tree.hpp"
#include "comm/communicator.hpp"

namespace pms {

// Some of a communicator's ranks, numbered from 0, with their trees and partners.
class Level {
 public:
  // `facts` has what the table of choices may ask about them.
  Level(const Communicator& comm, std::vector<int> ranks, int own, Situation facts)
      : comm_(comm), ranks_(std::move(ranks)), own_(own), facts_(facts.facts) {}

  int size() const { return static_cast<int>(ranks_.size()); }
  // This rank's number, or among the leaders that of its host.
  int own() const { return own_; }
  // The rank in the communicator.
  int operator[](int number) const { return ranks_[number]; }
  int number_of(int rank) const {
    return static_cast<int>(std::ranges::lower_bound(ranks_, rank) - ranks_.begin());
  }
  Situation situation(Situation call = {}) const {
    return {call.bytes, size(), call.facts | facts_};
  }

  // Both count by the level's numbers.
  const Butterfly& butterfly();
  const Tree& tree(int root, Algorithm shape = Algorithm::automatic);

 private:
  std::vector<Node> nodes() const;

  const Communicator& comm_;
  std::vector<int> ranks_;  // In rising order.
  int own_;
  unsigned facts_;
  std::optional<Butterfly> butterfly_;
  Tree tree_;
  std::tuple<int, Algorithm, unsigned> tree_is_for_;
};

struct Levels {
  static std::unique_ptr<Levels> of(const Communicator& comm);

  // In a collective with a root, that leads its host, which saves a step.
  int leader(int host_number, int root) const {
    return host_number == host_of[root] ? root : leaders[host_number];
  }
  // Each counts by the communicator's ranks. The last joins the other two.
  Tree tree_on_host(int leader);
  Tree tree_of_leaders(int root);
  Tree tree(int root);

  std::vector<int> host_of;  // For each rank, its leader's number.
  Level all, host, leaders;
};

}  // namespace pms
