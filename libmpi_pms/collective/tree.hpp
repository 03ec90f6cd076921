// One rank's place in a tree over some ranks.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "mesh/mesh.hpp"

namespace pms {

struct Tree {
  // On shared cores depth costs a turn each, and width nothing until the parent's inbox is full. So
  // the ranks form groups of `widest_tree`, counted from the root. The first of a group is the
  // parent of the others, and a child of the root.
  static Tree flat(int rank, int ranks, int root);
  static Tree binomial(int rank, int ranks, int root);
  // A rank's parent is the next rank on its route to the root, so data travels along the axes of
  // the torus and crosses each cable once. `nodes` has each rank's.
  static Tree along_routes(int rank, const Mesh& mesh, std::span<const Node> nodes, int root);

  // It is not flat, since it may be part of a deeper one.
  template <class Number>
  Tree renumbered(Number number) const {
    Tree other;
    if (parent) other.parent = number(*parent);
    for (const int child : children) other.children.push_back(number(child));
    return other;
  }

  std::optional<int> parent;
  std::vector<int> children;
  bool is_flat = false;
};

}  // namespace pms
