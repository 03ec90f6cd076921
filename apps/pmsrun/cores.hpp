// The processors that a job may use, and how its nodes share them.
#pragma once

#include <span>
#include <vector>

#include "mesh/mesh.hpp"

namespace pms {

// As the operating system numbers them.
using Processors = std::vector<int>;

struct Binding {
  bool crowded = false;
  std::vector<Processors> processors;  // Empty for a node that may run anywhere.
};

class Cores {
 public:
  // Those that this process may run on.
  static Cores of_this_host();

  int count() const { return static_cast<int>(cores_.size()); }
  // Every node gets an equal run of cores for its `threads`, and nodes that are close in the mesh
  // get runs that are close in the machine.
  Binding bind(const Mesh& mesh, std::span<const Node> own_nodes, int threads) const;

 private:
  std::vector<Processors> cores_;  // Cores that share a cache are next to each other.
};

}  // namespace pms
