#include <gtest/gtest.h>

#include <cstdlib>

#include "base/error.hpp"
#include "topology/cartesian.hpp"
#include "topology/graph.hpp"
#include "unit/local_messengers.hpp"

namespace pms {
namespace {

std::vector<int> completed(int points, std::vector<int> extents) {
  complete_extents(points, extents);
  return extents;
}

TEST(Cartesian, OpenExtentsAreFilledAsEvenlyAsTheGivenOnesAllow) {
  EXPECT_EQ(completed(32, {0, 0, 0}), (std::vector{4, 4, 2}));
  EXPECT_EQ(completed(72, {0, 3, 0}), (std::vector{6, 3, 4}));
  EXPECT_THROW(completed(32, {0, 3}), Error);
  EXPECT_THROW(completed(32, {4, 4}), Error);
}

TEST(Cartesian, CoordinatesWrapOnlyOnPeriodicAxes) {
  const Grid grid{{3, 4}, {false, true}};
  EXPECT_EQ(point_at(grid, std::array{2, -1}), 11);
  EXPECT_THROW(point_at(grid, std::array{3, 0}), Error);
}

TEST(Cartesian, ASliceKeepsTheOrderOfItsAxes) {
  const Slice slice(Grid{{2, 3, 2}, {true, true, false}}, 3, {true, false, true});
  EXPECT_EQ(slice.points, (std::vector{2, 3, 8, 9}));
  EXPECT_EQ(slice.grid.periodic, (std::vector{true, false}));
}

TEST(Cartesian, RanksAreRenumberedOnlyOnCablesWhereHopsMatter) {
  unsetenv("PMS_REORDER");
  const auto choice = [](int ranks, Cables cables) {
    return renumbering_for(local_jobs({Mesh::for_nodes(ranks)}).front(), cables);
  };
  EXPECT_EQ(choice(32, Cables::none), Renumbering::never);
  EXPECT_EQ(choice(8, Cables::emulated), Renumbering::never);
  EXPECT_EQ(choice(9, Cables::emulated), Renumbering::to_save_hops);
  EXPECT_EQ(choice(2, Cables::real), Renumbering::to_save_hops);
}

TEST(Cartesian, ARenumberedGridHasItsNeighboursOneHopApart) {
  LocalMessengers ranks({Mesh({2, 4, 4})});
  const Team world(Communicator::world(ranks[0]));
  const Grid grid = Grid::torus({4, 4, 2});
  const auto most_hops = [&](Renumbering renumbering) {
    const Group placed = place_grid(world, grid, renumbering);
    const auto node = [&](int point) { return world.node_of(index(placed[point])); };
    int most = 0;
    for (int point = 0; point < grid.size(); ++point) {
      for (const int other : Neighbourhood::in(grid, point).targets)
        most = std::max(most, world.mesh().hops(node(point), node(other)));
    }
    return most;
  };
  EXPECT_GT(most_hops(Renumbering::never), 1);
  EXPECT_EQ(most_hops(Renumbering::to_save_hops), 1);
}

TEST(Neighbourhood, AGridListsTheLowerNeighbourFirstAndNobodyPastAnEdge) {
  EXPECT_EQ(Neighbourhood::in(Grid{{3, 4}, {false, true}}, 0).sources,
            (std::vector{Grid::off_the_edge, 4, 3, 1}));
}

TEST(Graph, EdgesMustLeadToVerticesAndTheirIndexMustNotFall) {
  const Graph graph(std::array{2, 2, 3}, std::array{1, 2, 0});
  EXPECT_EQ(Neighbourhood::in(graph, 0).targets, (std::vector{1, 2}));
  EXPECT_TRUE(graph.neighbours(1).empty());
  EXPECT_THROW(Graph(std::array{1, 2}, std::array{1, 2}), Error);
  EXPECT_THROW(Graph(std::array{2, 1}, std::array{1, 0}), Error);
}

}  // namespace
}  // namespace pms
