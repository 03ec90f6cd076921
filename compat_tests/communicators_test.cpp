#include "world.hpp"

namespace {

Ints members_of(MPI_Group group) {
  Group world;
  MPI_Comm_group(MPI_COMM_WORLD, world.out());
  int size = 0;
  MPI_Group_size(group, &size);
  Ints members(size);
  MPI_Group_translate_ranks(group, size, counting(size).data(), world, members.data());
  return members;
}

// As the communicator's own messages report them.
Ints world_ranks_of(MPI_Comm comm) {
  Ints members(ranks(comm), me());
  MPI_Allgather(MPI_IN_PLACE, 0, MPI_INT, members.data(), 1, MPI_INT, comm);
  return members;
}

Ints every_other(int first) {
  Ints members;
  for (int rank = first; rank < ranks(); rank += 2) members.push_back(rank);
  return members;
}

int likeness(MPI_Comm comm) {
  int result = 0;
  MPI_Comm_compare(MPI_COMM_WORLD, comm, &result);
  return result;
}

TEST(Group, SetOperationsKeepTheFirstGroupsOrder) {
  Group world;
  Group evens;
  Group odds;
  Group joined;
  Group common;
  MPI_Comm_group(MPI_COMM_WORLD, world.out());
  std::array range{0, last(), 2};
  MPI_Group_range_incl(world, 1, reinterpret_cast<int (*)[3]>(&range), evens.out());
  MPI_Group_difference(world, evens, odds.out());
  MPI_Group_union(odds, world, joined.out());
  MPI_Group_intersection(joined, evens, common.out());
  Ints expected = every_other(1);
  for (const int rank : every_other(0)) expected.push_back(rank);
  EXPECT_EQ(members_of(joined), expected);
  EXPECT_EQ(members_of(common), every_other(0));
  int rank = 0;
  MPI_Group_rank(evens, &rank);
  EXPECT_EQ(rank, me() % 2 == 0 ? me() / 2 : MPI_UNDEFINED);
}

TEST(Communicator, ADuplicateHasMessagesOfItsOwn) {
  Comm copy;
  MPI_Comm_dup(MPI_COMM_WORLD, copy.out());
  EXPECT_EQ(likeness(copy), MPI_CONGRUENT);
  Ints values{1, 2};
  std::array<MPI_Request, 2> requests{};
  MPI_Isend(&values.front(), 1, MPI_INT, ahead(), 0, copy, &requests.front());
  MPI_Isend(&values.back(), 1, MPI_INT, ahead(), 0, MPI_COMM_WORLD, &requests.back());
  Ints received(2);
  MPI_Recv(&received.front(), 1, MPI_INT, behind(), 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  MPI_Recv(&received.back(), 1, MPI_INT, behind(), 0, copy, MPI_STATUS_IGNORE);
  MPI_Waitall(2, requests.data(), MPI_STATUSES_IGNORE);
  EXPECT_EQ(received, (Ints{2, 1}));
}

TEST(Communicator, SplitOrdersByKeyAndLeavesOutTheUndefined) {
  Comm half;
  MPI_Comm_split(MPI_COMM_WORLD, me() % 2, -me(), half.out());
  const Ints members = every_other(me() % 2);
  EXPECT_EQ(world_ranks_of(half), Ints(members.rbegin(), members.rend()));
  Comm rest;
  MPI_Comm_split(MPI_COMM_WORLD, me() == 0 ? MPI_UNDEFINED : 5, 0, rest.out());
  ASSERT_EQ(rest == MPI_COMM_NULL, me() == 0);
  EXPECT_TRUE(me() == 0 || world_ranks_of(rest) == counting(last(), 1));
}

TEST(Communicator, IsMadeFromAGroupByAllOrByItsMembersAlone) {
  const Ints members = every_other(0);
  Group world;
  Group evens;
  MPI_Comm_group(MPI_COMM_WORLD, world.out());
  MPI_Group_incl(world, static_cast<int>(members.size()), members.data(), evens.out());
  Comm by_all;
  MPI_Comm_create(MPI_COMM_WORLD, evens, by_all.out());
  ASSERT_EQ(by_all == MPI_COMM_NULL, me() % 2 != 0);
  if (me() % 2 != 0) return;
  Comm by_members;
  MPI_Comm_create_group(MPI_COMM_WORLD, evens, 3, by_members.out());
  EXPECT_EQ(world_ranks_of(by_all), members);
  EXPECT_EQ(world_ranks_of(by_members), members);
}

TEST(Communicator, ManyLiveAtOnceAndTheirSumsStayApart) {
  for (int round = 0; round < 2; ++round) {
    std::array<Comm, 24> copies;
    int term = 0;
    for (Comm& copy : copies) {
      MPI_Comm_dup(MPI_COMM_WORLD, copy.out());
      int sum = ++term;
      MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_INT, MPI_SUM, copy);
      ASSERT_EQ(sum, term * ranks());
    }
  }
}

TEST(Communicator, MayBeFreedWhileAReceiveWaitsOnIt) {
  int received = -1;
  const int sent = me();
  std::array<MPI_Request, 2> requests{};
  {
    Comm copy;
    MPI_Comm_dup(MPI_COMM_WORLD, copy.out());
    MPI_Irecv(&received, 1, MPI_INT, behind(), 0, copy, &requests.front());
    MPI_Isend(&sent, 1, MPI_INT, ahead(), 0, copy, &requests.back());
  }
  MPI_Waitall(2, requests.data(), MPI_STATUSES_IGNORE);
  EXPECT_EQ(received, behind());
}

TEST(Attribute, IsCopiedAndDeletedWithItsCommunicator) {
  int deletions = 0;
  int key = MPI_KEYVAL_INVALID;
  const auto count_deletion = [](MPI_Comm, int, void* value, void*) {
    ++*static_cast<int*>(value);
    return MPI_SUCCESS;
  };
  MPI_Comm_create_keyval(MPI_COMM_DUP_FN, count_deletion, &key, nullptr);
  MPI_Comm_set_attr(MPI_COMM_SELF, key, &deletions);
  {
    Comm copy;
    MPI_Comm_dup(MPI_COMM_SELF, copy.out());
    int* value = nullptr;
    int found = 0;
    MPI_Comm_get_attr(copy, key, &value, &found);
    EXPECT_EQ(value, &deletions);
  }
  EXPECT_EQ(deletions, 1);
  MPI_Comm_delete_attr(MPI_COMM_SELF, key);
  MPI_Comm_free_keyval(&key);
  EXPECT_EQ(deletions, 2);
}

TEST(Attribute, TheLargestTagWorks) {
  int* largest = nullptr;
  int found = 0;
  MPI_Comm_get_attr(MPI_COMM_WORLD, MPI_TAG_UB, &largest, &found);
  ASSERT_TRUE(found);
  MPI_Status status;
  MPI_Sendrecv_replace(&found, 1, MPI_INT, ahead(), *largest, behind(), MPI_ANY_TAG, MPI_COMM_WORLD,
                       &status);
  EXPECT_EQ(status.MPI_TAG, *largest);
}

TEST(Threads, AnotherThreadMayTakeItsTurn) {
  int level = 0;
  MPI_Query_thread(&level);
  ASSERT_GE(level, MPI_THREAD_SERIALIZED);
  int is_main = 1;
  Ints members;
  std::thread([&] {
    MPI_Is_thread_main(&is_main);
    members = world_ranks_of(MPI_COMM_WORLD);
  }).join();
  EXPECT_FALSE(is_main);
  EXPECT_EQ(members, counting(ranks()));
}

int profiled_calls = 0;

TEST(Profiling, AProgramsOwnDefinitionSeesEachCallOnce) {
  int inter = 1;
  const int before = profiled_calls;
  MPI_Comm_test_inter(MPI_COMM_WORLD, &inter);
  EXPECT_EQ(profiled_calls, before + 1);
  EXPECT_FALSE(inter);
}

}  // namespace

int MPI_Comm_test_inter(MPI_Comm comm, int* answer) {
  ++profiled_calls;
  return PMPI_Comm_test_inter(comm, answer);
}
