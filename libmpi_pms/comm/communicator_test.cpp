#include "comm/communicator.hpp"

#include <gtest/gtest.h>

#include <set>

#include "base/error.hpp"
#include "unit/local_messengers.hpp"

namespace pms {
namespace {

Group group_of(const std::vector<int>& ranks) { return Group::world(8).including(ranks); }

std::vector<int> members(const Group& group) {
  std::vector<int> ranks;
  for (const WorldRank member : group.members()) ranks.push_back(index(member));
  return ranks;
}

TEST(Group, SetOperationsKeepTheOrderOfTheFirstGroup) {
  const Group first = group_of({5, 1, 3}), second = group_of({3, 0, 5});
  EXPECT_EQ(members(first.united_with(second)), (std::vector{5, 1, 3, 0}));
  EXPECT_EQ(members(first.also_in(second)), (std::vector{5, 3}));
  EXPECT_EQ(members(first.not_in(second)), std::vector{1});
  EXPECT_EQ(first.ranks_in(second), (std::vector<std::optional<int>>{2, std::nullopt, 0}));
}

TEST(Group, ComparisonTellsOrderFromMembers) {
  EXPECT_EQ(group_of({1, 2}).comparison(group_of({1, 2})), Comparison::same_order);
  EXPECT_EQ(group_of({1, 2}).comparison(group_of({2, 1})), Comparison::same_members);
  EXPECT_EQ(group_of({1, 2}).comparison(group_of({1, 2, 3})), Comparison::different);
}

TEST(Group, ARankMustExistAndBeNamedOnce) {
  for (const std::vector<int>& ranks : {std::vector{8}, std::vector{-1}, std::vector{2, 2}})
    EXPECT_THROW(group_of(ranks), Error);
}

TEST(Communicator, NoTwoKindsOfTrafficOrCommunicatorsShareAContext) {
  LocalMessengers ranks(2);
  const Communicator world = Communicator::world(ranks[0]);
  const Communicator inter(ranks[0], {group_of({0}), {Communicator::fresh_context()}},
                           {group_of({1}), {Context{}}});
  std::set<Context> contexts;
  using enum Traffic;
  for (const Communicator& comm : {world, world.successor(), Communicator::private_world(ranks[0]),
                                   Communicator::self(ranks[0]), inter, inter.united()}) {
    for (const Traffic traffic : {program, collective, group_creation, joining})
      EXPECT_TRUE(contexts.insert(comm.receive({}, 0, 0, traffic).pattern.context).second);
  }
}

TEST(Communicator, ASendHasTheReceiversContextAndTheSendersOwnRank) {
  LocalMessengers ranks(3);
  const Communicator comm(ranks[0], {group_of({2, 0}), {Context{80}, Context{160}}});
  const Send send = comm.send({}, 0, 9);
  EXPECT_EQ(send.to, WorldRank{2});
  EXPECT_EQ(send.envelope.context, Context{80});
  EXPECT_EQ(send.envelope.source, 1);
  EXPECT_EQ(comm.receive({}, 0, 9).pattern.context, Context{160});
}

TEST(Communicator, BothSidesOfAnIntercommunicatorUniteInTheSameOrder) {
  LocalMessengers ranks(3);
  const Communicator::Members left{group_of({2, 0}), {Context{80}, Context{80}}};
  const Communicator::Members right{group_of({1}), {Context{80}}};
  EXPECT_EQ(members(Communicator(ranks[0], left, right).united().group()), (std::vector{1, 2, 0}));
  EXPECT_EQ(members(Communicator(ranks[1], right, left).united().group()), (std::vector{1, 2, 0}));
}

}  // namespace
}  // namespace pms
