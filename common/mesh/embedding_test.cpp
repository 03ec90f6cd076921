#include "mesh/embedding.hpp"

#include <gtest/gtest.h>

#include <algorithm>

namespace pms {
namespace {

// Every ordered way of writing 2^bits as a product of factors from 2 up.
std::vector<std::vector<int>> power_of_two_grids(int bits) {
  if (bits == 0) return {{}};
  std::vector<std::vector<int>> grids;
  for (int last = 1; last <= bits; ++last) {
    for (std::vector<int> extents : power_of_two_grids(bits - last)) {
      extents.push_back(1 << last);
      grids.push_back(extents);
    }
  }
  return grids;
}

std::vector<Node> first_nodes(int count) {
  std::vector<Node> nodes(count);
  for (int number = 0; number < count; ++number) nodes[number] = Node{number};
  return nodes;
}

Stretch embedded_stretch(const Grid& grid, const Mesh& mesh, const std::vector<Node>& nodes) {
  const std::vector<Node> placement = embed(grid, mesh, nodes);
  EXPECT_TRUE(std::is_permutation(placement.begin(), placement.end(), nodes.begin(), nodes.end()));
  return stretch(grid, mesh, placement);
}

TEST(Embedding, PutsEveryPowerOfTwoGridOf32AtOneHop) {
  const auto grids = power_of_two_grids(5);
  ASSERT_EQ(grids.size(), 16);
  for (std::vector<int> extents : grids) {
    for (int padding = 0; padding < 2; ++padding, extents.insert(extents.begin() + 1, 1)) {
      EXPECT_EQ(embedded_stretch(Grid::torus(extents), Mesh({2, 4, 4}), first_nodes(32)).most_hops,
                1)
          << format_extents(extents);
    }
  }
}

TEST(Embedding, KeepsAPlacementThatIsAlreadyIdeal) {
  EXPECT_EQ(embed(Grid::torus({2, 4, 4}), Mesh({2, 4, 4})), first_nodes(32));
}

TEST(Embedding, TurnsAGridOntoAMeshOfTheSameShape) {
  EXPECT_EQ(embedded_stretch(Grid::torus({5, 2, 3}), Mesh({2, 3, 5}), first_nodes(30)).most_hops,
            1);
}

TEST(Embedding, UsesHalfOfTheMeshAtOneHop) {
  EXPECT_EQ(embedded_stretch(Grid::torus({2, 8}), Mesh({2, 4, 4}), first_nodes(16)).most_hops, 1);
}

TEST(Embedding, ShortensGridsThatCannotFitExactly) {
  const std::array cases{std::pair{Grid::torus({4, 4, 4}), Mesh({2, 4, 8})},
                         std::pair{Grid::torus({9, 3}), Mesh({3, 3, 3})},
                         std::pair{Grid::torus({7, 3}), Mesh({2, 4, 4})}};
  for (const auto& [grid, mesh] : cases) {
    const std::vector<Node> nodes = first_nodes(grid.size());
    EXPECT_LT(embedded_stretch(grid, mesh, nodes).total_hops, stretch(grid, mesh, nodes).total_hops)
        << format_extents(grid.extents);
  }
}

}  // namespace
}  // namespace pms
