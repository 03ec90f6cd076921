// Tells a node that has finished when no other needs it any more.
//
// Nodes leave in rounds: each tells its neighbours, and again when it has heard from them all. So
// the rounds of two nodes differ by no more than their distance. One round beyond the mesh's width,
// a node knows that all have begun to leave. As many rounds later, it knows that all know that.
// Only then does it stop forwarding, so a node that a late cut leaves behind knows that it may go.
#pragma once

#include <algorithm>
#include <map>
#include <optional>

#include "mesh/mesh.hpp"

namespace pms::torus {

class Farewells {
 public:
  Farewells(const Mesh& mesh, Node node) : width_(mesh.most_hops()) {
    for (const Direction port : directions) heard_[mesh.neighbour(node, port)] = 0;
    heard_.erase(node);
  }

  void begin() { has_begun_ = true; }
  void hear(Node neighbour, std::uint64_t round) {
    if (const auto found = heard_.find(neighbour); found != heard_.end())
      found->second = std::max(found->second, round);
  }

  // Calls tell(neighbour, round) for each farewell that is due.
  template <class Tell>
  void say(Tell tell) {
    const auto has_caught_up = [this](const auto& neighbour) { return neighbour.second >= said_; };
    while (has_begun_ && !are_over() && std::ranges::all_of(heard_, has_caught_up)) {
      ++said_;
      for (const auto& [neighbour, round] : heard_) {
        if (!are_over()) tell(neighbour, said_);
      }
    }
  }

  bool all_are_leaving() const { return said_ > width_; }
  bool are_over() const { return said_ > 2 * width_; }

 private:
  std::uint64_t width_;
  bool has_begun_ = false;
  std::uint64_t said_ = 0;
  std::map<Node, std::uint64_t> heard_;
};

}  // namespace pms::torus
