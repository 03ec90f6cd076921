#include "report/report.hpp"

#include <gmock/gmock.h>

#include "mesh/embedding.hpp"

namespace pms {
namespace {

using testing::ElementsAre;

JobFacts in_natural_order(const Mesh& mesh) {
  JobFacts facts{mesh};
  for (int node = 0; node < mesh.size(); ++node) facts.nodes.push_back(Node{node});
  return facts;
}

std::vector<RankRecord> halos_on(const Grid& grid, Load Loads::* kind = &Loads::program) {
  std::vector<RankRecord> records(grid.size());
  for (int rank = 0; rank < grid.size(); ++rank) {
    std::map<int, Loads> sent;
    for (int axis = 0; axis < grid.axes(); ++axis) {
      for (const int step : {1, -1}) sent[grid.shifted(rank, axis, step)].*kind += {1, 100};
    }
    records[rank].rank = WorldRank{rank};
    for (const auto& [to, loads] : sent) records[rank].flows.push_back({to, loads});
  }
  return records;
}

TEST(Report, LoadsEveryCableOnTheRouteAndNoOther) {
  const Mesh mesh({2, 4, 4});
  const RankRecord sender{.flows = {{index(mesh.node({1, 3, 2})), {{1, 70}, {2, 7}}}}};
  const Report report(in_natural_order(mesh), {sender});
  auto expected = decltype(report.leaving)(mesh.size());
  expected[index(mesh.node({0, 0, 0}))][index(Direction::plus_x)] = 77;
  expected[index(mesh.node({1, 0, 0}))][index(Direction::minus_y)] = 77;
  expected[index(mesh.node({1, 3, 0}))][index(Direction::plus_z)] = 77;
  expected[index(mesh.node({1, 3, 1}))][index(Direction::plus_z)] = 77;
  EXPECT_EQ(report.leaving, expected);
  EXPECT_EQ(report.by_hops[4].total().messages, 3);
  EXPECT_EQ(report.forwarded, 3 * 70);
}

TEST(Advice, NamesTheProgramsGridAndThenHasNoMoreToSay) {
  for (const auto& extents : {std::vector{4, 2, 2, 2}, {8, 4}, {32}, {4, 4, 2}}) {
    const Grid grid = Grid::torus(extents);
    JobFacts facts = in_natural_order(Mesh({2, 4, 4}));
    const Report first(facts, halos_on(grid));
    ASSERT_TRUE(first.advice);
    EXPECT_EQ(first.advice->grid, extents);
    EXPECT_EQ(first.advice->forwarded, 0);

    facts.nodes = embed(grid, facts.mesh);
    const Report second(facts, halos_on(grid));
    EXPECT_EQ(second.forwarded, 0);
    EXPECT_FALSE(second.advice);
  }
}

TEST(Advice, IsGivenWhereNoPlacementIsPerfect) {
  const Report report(in_natural_order(Mesh({3, 3, 4})), halos_on(Grid::torus({6, 6})));
  ASSERT_TRUE(report.advice);
  EXPECT_THAT(report.advice->grid, ElementsAre(6, 6));
  EXPECT_LT(report.advice->forwarded, report.forwarded);
}

TEST(Advice, LeavesAloneTrafficThatFollowsThePlacement) {
  const JobFacts facts = in_natural_order(Mesh({2, 4, 4}));
  const Grid grid = Grid::torus({8, 4});
  EXPECT_FALSE(Report(facts, halos_on(grid, &Loads::collective)).advice);
  std::vector<RankRecord> records = halos_on(grid);
  records.back().reordered = true;
  EXPECT_FALSE(Report(facts, records).advice);
}

}  // namespace
}  // namespace pms
