// Placing a program's grid on the mesh so that grid neighbours are few hops apart.
#pragma once

#include <span>
#include <vector>

#include "mesh/grid.hpp"
#include "mesh/mesh.hpp"

namespace pms {

// The node for each point of the grid, using each of `nodes` once. The result depends on the
// arguments alone, so every rank works out the same one, and it is never worse than `nodes` itself.
std::vector<Node> embed(const Grid& grid, const Mesh& mesh, std::span<const Node> nodes);

// The same, on the whole mesh.
std::vector<Node> embed(const Grid& grid, const Mesh& mesh);

// How far apart the pairs of grid neighbours are.
struct Stretch {
  long pairs = 0;
  long total_hops = 0;
  int most_hops = 0;
};
Stretch stretch(const Grid& grid, const Mesh& mesh, std::span<const Node> placement);

}  // namespace pms
