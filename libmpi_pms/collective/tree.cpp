#include "collective/tree.hpp"

#include "choices/collectives.hpp"

namespace pms {
namespace {

template <class ParentOf>
Tree tree_of(int rank, int ranks, int root, ParentOf parent_of) {
  Tree tree;
  if (rank != root) tree.parent = parent_of(rank);
  // The farthest child comes first: in a binomial tree it has the most to pass on.
  for (int distance = ranks - 1; distance > 0; --distance) {
    const int other = (root + distance) % ranks;
    if (parent_of(other) == rank) tree.children.push_back(other);
  }
  return tree;
}

}  // namespace

Tree Tree::flat(int rank, int ranks, int root) {
  const auto widest = static_cast<int>(collective_choices().widest_tree());
  Tree tree = tree_of(rank, ranks, root, [=](int child) {
    const int distance = (child - root + ranks) % ranks;
    return distance % widest == 0 ? root : (root + distance / widest * widest) % ranks;
  });
  tree.is_flat = true;
  return tree;
}

Tree Tree::binomial(int rank, int ranks, int root) {
  return tree_of(rank, ranks, root, [=](int child) {
    const int distance = (child - root + ranks) % ranks;
    return (root + (distance & (distance - 1))) % ranks;
  });
}

Tree Tree::along_routes(int rank, const Mesh& mesh, std::span<const Node> nodes, int root) {
  const int ranks = static_cast<int>(nodes.size());
  std::vector<std::optional<int>> rank_on(mesh.size());
  for (int member = 0; member < ranks; ++member) rank_on[index(nodes[member])] = member;
  return tree_of(rank, ranks, root, [&](int child) {
    Node node = nodes[child];
    do {
      node = mesh.neighbour(node, mesh.first_hop(node, nodes[root]));
    } while (!rank_on[index(node)]);
    return *rank_on[index(node)];
  });
}

}  // namespace pms
