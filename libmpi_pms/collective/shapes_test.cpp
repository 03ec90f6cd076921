#include <gtest/gtest.h>

#include <algorithm>
#include <string>

#include "collective/butterfly.hpp"
#include "collective/tree.hpp"

namespace pms {
namespace {

std::vector<Node> all_nodes(const Mesh& mesh) {
  std::vector<Node> nodes(mesh.size());
  for (int number = 0; number < mesh.size(); ++number) nodes[number] = Node{number};
  return nodes;
}

TEST(Butterfly, CombinesLeadingPairsAndThenBlocksInRankOrder) {
  std::vector<std::string> terms{"a", "b", "c", "d", "e", "f"};
  Leaves(6).combine_all(
      [&](int left, int right) { terms[right] = "(" + terms[left] + terms[right] + ")"; });
  EXPECT_EQ(terms.back(), "(((ab)(cd))(ef))");
}

TEST(Butterfly, PartnersOnThePapersMachineAreNeighbours) {
  const Mesh mesh = Mesh::for_nodes(32);
  const Butterfly butterfly(mesh, all_nodes(mesh));
  ASSERT_EQ(butterfly.levels(), 5);
  for (int level = 0; level < butterfly.levels(); ++level) {
    for (int leaf = 0; leaf < 32; ++leaf) {
      EXPECT_EQ(mesh.hops(Node{leaf}, Node{butterfly.partner(leaf, level)}), 1);
    }
  }
}

TEST(Butterfly, SharesCoverEveryElementOnce) {
  const Mesh mesh = Mesh::for_nodes(64);
  const Butterfly butterfly(mesh, all_nodes(mesh));
  std::vector<int> holders(1001);
  for (int leaf = 0; leaf < 64; ++leaf) {
    const Segment share = butterfly.share(leaf, butterfly.levels(), {0, holders.size()});
    for (std::size_t element = share.first; element < share.end; ++element) ++holders[element];
  }
  EXPECT_EQ(holders, std::vector<int>(1001, 1));
}

TEST(Tree, AFlatOneHasTwoLevelsForThousandsOfRanks) {
  EXPECT_EQ(Tree::flat(5, 128, 5).children.size(), 127);
  EXPECT_EQ(Tree::flat(5, 3200, 5).children.size(), 127 + 24);
  EXPECT_EQ(Tree::flat(133, 3200, 5).parent, 5);
  EXPECT_EQ(Tree::flat(134, 3200, 5).parent, 133);
  EXPECT_EQ(Tree::flat(4, 3200, 5).parent, 3077);
}

TEST(Tree, AlongRoutesReachesEveryRankOverSingleCables) {
  for (const int ranks : {7, 27, 32}) {
    const Mesh mesh = Mesh::for_nodes(ranks);
    std::vector<int> reached{5};
    for (std::size_t next = 0; next < reached.size(); ++next) {
      const int rank = reached[next];
      for (const int child : Tree::along_routes(rank, mesh, all_nodes(mesh), 5).children) {
        EXPECT_EQ(mesh.hops(Node{rank}, Node{child}), 1);
        EXPECT_EQ(Tree::along_routes(child, mesh, all_nodes(mesh), 5).parent, rank);
        reached.push_back(child);
      }
    }
    EXPECT_EQ(std::ssize(reached), ranks);
  }
}

}  // namespace
}  // namespace pms
