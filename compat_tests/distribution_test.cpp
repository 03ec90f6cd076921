// The collectives that move data without combining it.
#include <algorithm>

#include "world.hpp"

namespace {

constexpr std::array block_counts{0, 1, 100, 3000};

Ints roots() { return {0, ranks() / 2, last()}; }

Ints all_blocks(int count) {
  Ints all;
  for (int rank = 0; rank < ranks(); ++rank) {
    const Ints block = data_of(rank, count);
    all.insert(all.end(), block.begin(), block.end());
  }
  return all;
}

// Blocks of different sizes, some empty, in reverse order and with a gap after each.
struct Ragged {
  Ragged() : counts(ranks()), places(ranks()) {
    for (int rank = last(); rank >= 0; --rank) {
      counts[rank] = (rank + 1) % 3 * 700;
      places[rank] = static_cast<int>(all.size());
      const Ints block = data_of(rank, counts[rank]);
      all.insert(all.end(), block.begin(), block.end());
      all.push_back(-1);
    }
    mine = data_of(me(), counts[me()]);
  }

  Ints counts, places, all, mine;
};

TEST(Barrier, HoldsEveryoneUntilTheLastHasCome) {
  using Clock = std::chrono::steady_clock;
  if (me() == last()) stay_away(50);
  long arrival = Clock::now().time_since_epoch().count();
  MPI_Barrier(MPI_COMM_WORLD);
  const long departure = Clock::now().time_since_epoch().count();
  MPI_Bcast(&arrival, 1, MPI_LONG, last(), MPI_COMM_WORLD);
  EXPECT_GE(departure, arrival);
}

TEST(Bcast, ReachesEveryRankFromAnyRoot) {
  for (const int root : roots()) {
    for (const int count : {0, 1, 5000, 300001}) {
      Ints data = data_of(me(), count);
      MPI_Bcast(data.data(), count, MPI_INT, root, MPI_COMM_WORLD);
      ASSERT_EQ(data, data_of(root, count));
    }
  }
}

TEST(Bcast, RanksMayLayTheDataOutDifferently) {
  constexpr int count = 100000;
  Type evens;
  MPI_Type_vector(count, 1, 2, MPI_INT, evens.out());
  Ints data = me() == 0 ? counting(2 * count) : Ints(count);
  MPI_Bcast(data.data(), me() == 0 ? 1 : count, me() == 0 ? evens.committed() : MPI_INT, 0,
            MPI_COMM_WORLD);
  for (int i = 0; me() != 0 && i < count; ++i) ASSERT_EQ(data[i], 2 * i);
}

// Each rank is the root in turn.
void expect_broadcasts(MPI_Comm comm, int rounds) {
  for (int round = 0; round < rounds; ++round) {
    const int root = round % ranks(comm);
    std::string expected(round * 7919 % 40001, static_cast<char>(round));
    expected += std::to_string(round);
    std::string text = me(comm) == root ? expected : std::string(expected.size(), '?');
    MPI_Bcast(text.data(), static_cast<int>(text.size()), MPI_CHAR, root, comm);
    ASSERT_TRUE(text == expected) << "round " << round;
  }
}

TEST(Bcast, ALateRankMissesNoneOfALongRun) {
  if (me() == last()) stay_away(50);
  for (int round = 0; round < 40; ++round) {
    Ints data = data_of(me() + round, 10001);
    MPI_Bcast(data.data(), 10001, MPI_INT, 0, MPI_COMM_WORLD);
    ASSERT_EQ(data, data_of(round, 10001));
  }
  expect_broadcasts(MPI_COMM_WORLD, 40);
}

TEST(Bcast, NewCommunicatorsSeeNothingOfOthersOrOfFreedOnes) {
  for (const int rounds : {3, 2}) {
    std::array<Comm, 6> comms;
    for (Comm& comm : comms) {
      MPI_Comm_dup(MPI_COMM_WORLD, comm.out());
      expect_broadcasts(comm, rounds);
    }
  }
}

TEST(Gather, AndScatterUndoEachOther) {
  for (const int root : roots()) {
    for (const int count : block_counts) {
      Ints all(me() == root ? count * ranks() : 0);
      MPI_Gather(data_of(me(), count).data(), count, MPI_INT, all.data(), count, MPI_INT, root,
                 MPI_COMM_WORLD);
      ASSERT_EQ(all, all_blocks(me() == root ? count : 0));
      Ints mine(count);
      MPI_Scatter(all.data(), count, MPI_INT, mine.data(), count, MPI_INT, root, MPI_COMM_WORLD);
      ASSERT_EQ(mine, data_of(me(), count));
    }
  }
}

TEST(Gather, AndScatterLeaveTheRootsBlockInPlace) {
  int mine = me();
  Ints all(ranks(), last());
  void* own = me() == last() ? MPI_IN_PLACE : &mine;
  MPI_Gather(own, 1, MPI_INT, all.data(), 1, MPI_INT, last(), MPI_COMM_WORLD);
  EXPECT_EQ(all, me() == last() ? counting(ranks()) : Ints(ranks(), last()));
  MPI_Scatter(counting(ranks(), 50).data(), 1, MPI_INT, own, 1, MPI_INT, last(), MPI_COMM_WORLD);
  EXPECT_EQ(mine, me() == last() ? last() : me() + 50);
}

TEST(Gatherv, AndScattervTakeRaggedBlocks) {
  const Ragged ragged;
  const int count = ragged.counts[me()];
  for (const int root : roots()) {
    const Ints untouched(ragged.all.size(), -1);
    Ints all = untouched;
    MPI_Gatherv(ragged.mine.data(), count, MPI_INT, all.data(), ragged.counts.data(),
                ragged.places.data(), MPI_INT, root, MPI_COMM_WORLD);
    ASSERT_EQ(all, me() == root ? ragged.all : untouched);
    Ints mine(count);
    MPI_Scatterv(all.data(), ragged.counts.data(), ragged.places.data(), MPI_INT, mine.data(),
                 count, MPI_INT, root, MPI_COMM_WORLD);
    ASSERT_EQ(mine, ragged.mine);
  }
}

TEST(Allgather, GivesEveryRankEveryBlock) {
  for (const int count : block_counts) {
    const Ints mine = data_of(me(), count);
    Ints all(mine.size() * ranks());
    MPI_Allgather(mine.data(), count, MPI_INT, all.data(), count, MPI_INT, MPI_COMM_WORLD);
    ASSERT_EQ(all, all_blocks(count));
  }
  Ints all(ranks(), me());
  MPI_Allgather(MPI_IN_PLACE, 0, MPI_DATATYPE_NULL, all.data(), 1, MPI_INT, MPI_COMM_WORLD);
  EXPECT_EQ(all, counting(ranks()));
}

TEST(Allgatherv, TakesRaggedBlocks) {
  const Ragged ragged;
  Ints all(ragged.all.size(), -1);
  MPI_Allgatherv(ragged.mine.data(), ragged.counts[me()], MPI_INT, all.data(), ragged.counts.data(),
                 ragged.places.data(), MPI_INT, MPI_COMM_WORLD);
  EXPECT_EQ(all, ragged.all);
}

TEST(Alltoall, TransposesAlsoInPlace) {
  for (const int count : block_counts) {
    Ints sent = data_of(me(), count * ranks());
    Ints expected = all_blocks(count);
    for (int& value : expected) value += me() * count;
    Ints received(sent.size());
    MPI_Alltoall(sent.data(), count, MPI_INT, received.data(), count, MPI_INT, MPI_COMM_WORLD);
    ASSERT_EQ(received, expected);
    MPI_Alltoall(MPI_IN_PLACE, 0, MPI_INT, sent.data(), count, MPI_INT, MPI_COMM_WORLD);
    ASSERT_EQ(sent, expected);
  }
}

// The algorithm changes once a communicator has had a few. On 32 ranks, Open MPI 4.1.4 gives wrong
// data to those that receive with gaps.
TEST(PmsOnlyExchanges, StayRightInALongRunOfMixedSizesAndLayouts) {
  Comm comm;
  MPI_Comm_dup(MPI_COMM_WORLD, comm.out());
  Type spaced;
  MPI_Type_create_resized(MPI_INT, 0, 2 * sizeof(int), spaced.out());
  const Ragged ragged;
  for (const int count : {1, 1, 1, 0, 5, 20000 / ranks(), 1, 9000, 3}) {
    const bool is_spaced = me() % 2 == 1;
    const Ints sent = data_of(me() + count % 7, count * ranks());
    Ints room(2 * sent.size());
    const auto expect_from_each = [&](int first) {
      for (int place = 0; place < count * ranks(); ++place)
        ASSERT_EQ(room[is_spaced ? 2 * place : place],
                  (place / count + count % 7) * 1000003 + first + place % count);
    };
    MPI_Datatype type = is_spaced ? spaced.committed() : MPI_INT;
    MPI_Allgather(sent.data(), count, MPI_INT, room.data(), count, type, comm);
    expect_from_each(0);
    if (count * ranks() > 100000) continue;
    MPI_Alltoall(sent.data(), count, MPI_INT, room.data(), count, type, comm);
    expect_from_each(me() * count);
    Ints all(ragged.all.size(), -1);
    std::ranges::copy(ragged.mine, all.begin() + ragged.places[me()]);
    MPI_Allgatherv(MPI_IN_PLACE, 0, MPI_INT, all.data(), ragged.counts.data(), ragged.places.data(),
                   MPI_INT, comm);
    ASSERT_EQ(all, ragged.all);
  }
}

TEST(Alltoallv, AndAlltoallwTakeRaggedBlocks) {
  const Ragged ragged;
  const Ints counts(ranks(), ragged.counts[me()]);
  const Ints places(ranks(), 0);
  Ints all(ragged.all.size(), -1);
  MPI_Alltoallv(ragged.mine.data(), counts.data(), places.data(), MPI_INT, all.data(),
                ragged.counts.data(), ragged.places.data(), MPI_INT, MPI_COMM_WORLD);
  EXPECT_EQ(all, ragged.all);

  const std::vector<MPI_Datatype> types(ranks(), MPI_INT);
  Ints offsets = ragged.places;
  for (int& offset : offsets) offset *= sizeof(int);
  all.assign(all.size(), -1);
  MPI_Alltoallw(ragged.mine.data(), counts.data(), places.data(), types.data(), all.data(),
                ragged.counts.data(), offsets.data(), types.data(), MPI_COMM_WORLD);
  EXPECT_EQ(all, ragged.all);
}

TEST(Collectives, AreHiddenFromAWildcardReceive) {
  int received = -1;
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Irecv(&received, 1, MPI_INT, MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &request);
  int value = me() + 9;
  MPI_Bcast(&value, 1, MPI_INT, 0, MPI_COMM_WORLD);
  value += 100;
  MPI_Send(&value, 1, MPI_INT, ahead(), 0, MPI_COMM_WORLD);
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  EXPECT_EQ(received, 109);
}

}  // namespace
