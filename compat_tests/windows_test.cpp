// One-sided communication in legal programs.
#include <algorithm>

#include "window.hpp"

namespace {

using Windows = testing::TestWithParam<Flavor>;
INSTANTIATE_TEST_SUITE_P(Any, Windows, all_flavors);

// Within a request's frame, beyond it, and beyond an eager message.
constexpr std::array window_counts{1, 500, 70000};

TEST_P(Windows, FencesCompletePutsAndGets) {
  const Window window(GetParam(), window_counts.back());
  for (const int count : window_counts) {
    const Ints sent = data_of(me(), count);
    Ints fetched(count);
    MPI_Win_fence(MPI_MODE_NOPRECEDE, window);
    window.put(sent, ahead());
    MPI_Win_fence(0, window);
    window.get(fetched, behind());
    MPI_Win_fence(MPI_MODE_NOSUCCEED, window);
    EXPECT_EQ(Ints(window.own.begin(), window.own.begin() + count), data_of(behind(), count));
    EXPECT_EQ(fetched, data_of(behind(2), count));
  }
}

// The target's items are uneven, so their description grows with their number.
TEST_P(Windows, TakeDerivedDatatypesOnBothSidesThatAreFreedAtOnce) {
  for (const int count : {3, 600}) {
    const Window window(GetParam(), 8 * count);
    Ints places(count), expected(window.own.size()), fetched(4UL * count), summed(2UL * count);
    const Ints sent = data_of(me(), 4 * count), theirs = data_of(behind(), 4 * count);
    for (int item = 0; item < count; ++item) {
      places[item] = 2 * (count - 1 - item) + (item % 3 == 0 ? 1 : 0);
      for (const int half : {0, 1})
        expected[3 * places[item] + 2 * half] = 2 * theirs[4 * item + 2 * half];
    }
    const auto with_types = [&](auto access) {
      Type pair, uneven, alternate;
      MPI_Type_vector(2, 1, 2, MPI_INT, pair.out());
      MPI_Type_create_indexed_block(count, 1, places.data(), pair, uneven.out());
      MPI_Type_vector(2 * count, 1, 2, MPI_INT, alternate.out());
      access(alternate.committed(), uneven.committed());
    };
    const MPI_Aint there = window.at(ahead());
    MPI_Win_fence(0, window);
    with_types([&](auto origin, auto target) {
      MPI_Put(sent.data(), 1, origin, ahead(), there, 1, target, window);
    });
    MPI_Win_fence(0, window);
    with_types([&](auto origin, auto target) {
      MPI_Get_accumulate(sent.data(), 1, origin, fetched.data(), 1, origin, ahead(), there, 1,
                         target, MPI_SUM, window);
    });
    MPI_Win_fence(0, window);
    with_types([&](auto /*origin*/, auto target) {
      MPI_Get(summed.data(), 2 * count, MPI_INT, ahead(), there, 1, target, window);
    });
    MPI_Win_fence(0, window);
    EXPECT_EQ(window.content(), expected);
    for (std::size_t item = 0; item < summed.size(); ++item) {
      ASSERT_EQ(fetched[2 * item], sent[2 * item]);
      ASSERT_EQ(summed[item], 2 * sent[2 * item]);
    }
  }
}

TEST_P(Windows, AccumulatesOfAllRanksAddUpAndThoseOfOneStayInOrder) {
  constexpr int count = 3000;
  const Window window(GetParam(), 2 * count);
  const Ints ones(count, 1), first = counting(count);
  const int second = -7;
  MPI_Win_lock_all(0, window);
  MPI_Accumulate(ones.data(), count, MPI_INT, 0, window.at(0), count, MPI_INT, MPI_SUM, window);
  const MPI_Aint there = window.at(ahead(), count);
  MPI_Accumulate(first.data(), count, MPI_INT, ahead(), there, count, MPI_INT, MPI_REPLACE, window);
  MPI_Accumulate(&second, 1, MPI_INT, ahead(), there, 1, MPI_INT, MPI_REPLACE, window);
  MPI_Win_unlock_all(window);
  Ints expected(count, me() == 0 ? ranks() : 0);
  expected.insert(expected.end(), first.begin(), first.end());
  expected[count] = second;
  EXPECT_EQ(window.settled_content(), expected);
}

TEST_P(Windows, FetchAndOpHandsOutEachTicketOnceAndOneSwapWins) {
  const Window window(GetParam(), 2);
  const int one = 1, nobody = 0, own = me() + 1;
  int ticket = -1, former = -1;
  MPI_Win_lock(MPI_LOCK_SHARED, last(), 0, window);
  MPI_Fetch_and_op(&one, &ticket, MPI_INT, last(), window.at(last()), MPI_SUM, window);
  MPI_Win_flush(last(), window);
  MPI_Compare_and_swap(&own, &nobody, &former, MPI_INT, last(), window.at(last(), 1), window);
  MPI_Win_unlock(last(), window);
  Ints tickets(ranks()), formers(ranks());
  MPI_Allgather(&ticket, 1, MPI_INT, tickets.data(), 1, MPI_INT, MPI_COMM_WORLD);
  MPI_Allgather(&former, 1, MPI_INT, formers.data(), 1, MPI_INT, MPI_COMM_WORLD);
  std::ranges::sort(tickets);
  EXPECT_EQ(tickets, counting(ranks()));
  const auto winner = static_cast<int>(std::ranges::find(formers, nobody) - formers.begin()) + 1;
  EXPECT_EQ(std::ranges::count(formers, winner), last());
  EXPECT_EQ(window.settled_content(), me() == last() ? (Ints{ranks(), winner}) : Ints(2));
}

TEST_P(Windows, AnExclusiveLockMakesAReadAndAWriteAtomic) {
  constexpr int rounds = 3;
  const Window window(GetParam(), 1);
  for (int round = 0; round < rounds; ++round) {
    Ints value(1);
    MPI_Win_lock(MPI_LOCK_EXCLUSIVE, 0, 0, window);
    window.get(value, 0);
    MPI_Win_flush(0, window);
    std::this_thread::yield();
    ++value[0];
    window.put(value, 0);
    MPI_Win_unlock(0, window);
  }
  EXPECT_EQ(window.settled_content(), Ints{me() == 0 ? rounds * ranks() : 0});
}

TEST_P(Windows, APutWaitsForThePostAndTheWaitForThePut) {
  const Window window(GetParam(), 500);
  for (const bool polls : {false, true}) {
    const Ints sent = data_of(me() + (polls ? 1 : 0), 500);
    if (me() == 0) stay_away(10);
    std::ranges::fill(window.own, -1);
    MPI_Win_post(OneRank(behind()), 0, window);
    MPI_Win_start(OneRank(ahead()), 0, window);
    window.put(sent, ahead());
    MPI_Win_complete(window);
    for (int done = 0; polls && done == 0;) MPI_Win_test(window, &done);
    if (!polls) MPI_Win_wait(window);
    EXPECT_EQ(window.content(), data_of(behind() + (polls ? 1 : 0), 500));
  }
}

TEST_P(Windows, ARequestFreesItsBuffer) {
  const int count = window_counts.back();
  const Window window(GetParam(), count);
  Ints data = data_of(me(), count);
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Win_lock_all(MPI_MODE_NOCHECK, window);
  MPI_Rput(data.data(), count, MPI_INT, ahead(), window.at(ahead()), count, MPI_INT, window,
           &request);
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  std::ranges::fill(data, -1);
  MPI_Win_flush_all(window);
  MPI_Rget(data.data(), count, MPI_INT, ahead(), window.at(ahead()), count, MPI_INT, window,
           &request);
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  EXPECT_EQ(data, data_of(me(), count));
  MPI_Win_unlock_all(window);
}

template <class Value>
Value attribute_of(MPI_Win window, int key) {
  Value* value = nullptr;
  int found = 0;
  MPI_Win_get_attr(window, key, &value, &found);
  return found != 0 ? *value : -1;
}

TEST(AWindow, HasAttributesANameAndAGroup) {
  int key = 0, deletions = 0, length = 0, comparison = 0;
  const auto count = [](MPI_Win /*window*/, int /*key*/, void* value, void* /*state*/) {
    ++*static_cast<int*>(value);
    return MPI_SUCCESS;
  };
  MPI_Win_create_keyval(MPI_WIN_NULL_COPY_FN, count, &key, nullptr);
  {
    const Window window(Flavor::allocated, 5);
    window.own[0] = 77;
    EXPECT_EQ(attribute_of<int>(window, MPI_WIN_BASE), 77);
    EXPECT_EQ(attribute_of<MPI_Aint>(window, MPI_WIN_SIZE), 20);
    EXPECT_EQ(attribute_of<int>(window, MPI_WIN_DISP_UNIT), 1);
    EXPECT_EQ(attribute_of<int>(window, MPI_WIN_CREATE_FLAVOR), MPI_WIN_FLAVOR_ALLOCATE);
    MPI_Win_set_attr(window, key, &deletions);
    std::array<char, MPI_MAX_OBJECT_NAME> name{};
    MPI_Win_set_name(window, "halo");
    MPI_Win_get_name(window, name.data(), &length);
    EXPECT_STREQ(name.data(), "halo");
    Group own, world;
    MPI_Win_get_group(window, own.out());
    MPI_Comm_group(MPI_COMM_WORLD, world.out());
    MPI_Group_compare(own, world, &comparison);
    EXPECT_EQ(comparison, MPI_IDENT);
  }
  EXPECT_EQ(deletions, 1);
  MPI_Win_free_keyval(&key);
}

TEST(AWindow, ThatIsSharedIsOneArrayForTheRanksOfAHost) {
  Comm host;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, host.out());
  int *own = nullptr, *all = nullptr, unit = 0;
  MPI_Aint bytes = 0;
  MPI_Win window = MPI_WIN_NULL;
  MPI_Win_allocate_shared(sizeof(int), sizeof(int), MPI_INFO_NULL, host, &own, &window);
  MPI_Win_shared_query(window, MPI_PROC_NULL, &bytes, &unit, &all);
  MPI_Win_fence(0, window);
  *own = me(host);
  MPI_Win_fence(0, window);
  EXPECT_EQ(Ints(all, all + ranks(host)), counting(ranks(host)));
  MPI_Win_free(&window);
}

TEST(PmsOnlySharedWindow, AccumulatesWhatAnOriginInsideTheTargetHeldBefore) {
  Comm host;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, host.out());
  const int count = window_counts.back(), last = ranks(host) - 1;
  int *own = nullptr, *all = nullptr, unit = 0;
  MPI_Aint bytes = me(host) == last ? (count + 1) * MPI_Aint{sizeof(int)} : 0;
  MPI_Win window = MPI_WIN_NULL;
  MPI_Win_allocate_shared(bytes, sizeof(int), MPI_INFO_NULL, host, &own, &window);
  MPI_Win_shared_query(window, last, &bytes, &unit, &all);
  if (me(host) == last) std::fill_n(own, count + 1, 1);
  MPI_Win_fence(0, window);
  if (me(host) == 0) MPI_Accumulate(all, count, MPI_INT, last, 1, count, MPI_INT, MPI_SUM, window);
  MPI_Win_fence(0, window);
  EXPECT_EQ(std::count(all + 1, all + 1 + count, 2), count);
  MPI_Win_free(&window);
}

using PmsOnlyWindows = testing::TestWithParam<Flavor>;
INSTANTIATE_TEST_SUITE_P(PmsOnly, PmsOnlyWindows, all_flavors);

TEST_P(PmsOnlyWindows, CompleteAccessesWhileTheTargetIsOutsideMpi) {
  if (ranks() == 1) GTEST_SKIP();
  const int count = window_counts.back();
  const Window window(GetParam(), count);
  const Signal accessed;
  if (me() == 0) {
    const Ints sent = data_of(1, count);
    Ints fetched(count);
    stay_away(10);
    MPI_Win_lock(MPI_LOCK_EXCLUSIVE, last(), 0, window);
    window.put(sent, last());
    MPI_Win_flush(last(), window);
    window.get(fetched, last());
    MPI_Win_unlock(last(), window);
    EXPECT_EQ(fetched, sent);
    accessed.give();
  }
  if (me() == last()) accessed.await();
  EXPECT_EQ(window.settled_content(), me() == last() ? data_of(1, count) : Ints(count));
}

// Rank 0 keeps its shared lock until rank 2 has had one too, although rank 1 waits in between.
TEST_P(PmsOnlyWindows, LetASharerPassAnExclusiveRequestThatWaitsForIt) {
  if (ranks() < 3) GTEST_SKIP();
  const Window window(GetParam(), 1);
  if (me() == 0) MPI_Win_lock(MPI_LOCK_SHARED, last(), 0, window);
  MPI_Barrier(MPI_COMM_WORLD);
  Ints seen{-1};
  if (me() == 0) MPI_Recv(nullptr, 0, MPI_INT, 2, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  if (me() == 2) stay_away(20);
  if (me() == 1 || me() == 2)
    MPI_Win_lock(me() == 1 ? MPI_LOCK_EXCLUSIVE : MPI_LOCK_SHARED, last(), 0, window);
  const Ints mark{5};
  if (me() <= 2) {
    me() == 1 ? window.put(mark, last()) : window.get(seen, last());
    MPI_Win_unlock(last(), window);
    EXPECT_EQ(seen[0], me() == 1 ? -1 : 0);
  }
  if (me() == 2) MPI_Send(nullptr, 0, MPI_INT, 0, 0, MPI_COMM_WORLD);
}

TEST_P(PmsOnlyWindows, AccumulatePairsThatHavePadding) {
  struct Pair {
    double value;
    int location;
  };
  constexpr int count = 400;
  const Window window(GetParam(), count * sizeof(Pair) / sizeof(int));
  const std::vector<Pair> own(count, {me() == last() / 2 ? 2.5 : 1.5, me()});
  std::vector<Pair> best(count);
  MPI_Win_fence(0, window);
  MPI_Accumulate(own.data(), count, MPI_DOUBLE_INT, 0, window.at(0), count, MPI_DOUBLE_INT,
                 MPI_MAXLOC, window);
  MPI_Win_fence(0, window);
  MPI_Get(best.data(), count, MPI_DOUBLE_INT, 0, window.at(0), count, MPI_DOUBLE_INT, window);
  MPI_Win_fence(0, window);
  for (const Pair& pair : best)
    ASSERT_EQ(std::pair(pair.value, pair.location), std::pair(2.5, last() / 2));
}

TEST_P(PmsOnlyWindows, TakeAccessesAndFlushesFromSeveralThreads) {
  int level = 0;
  MPI_Query_thread(&level);
  if (level != MPI_THREAD_MULTIPLE) GTEST_SKIP();
  constexpr int rounds = 30, threads = 3;
  const Window window(GetParam(), 1);
  MPI_Win_lock_all(0, window);
  std::vector<std::jthread> workers;
  while (workers.size() < threads) {
    workers.emplace_back([&] {
      for (int round = 0, one = 1, before = -1, ticket = 0; round < rounds;
           ++round, before = ticket) {
        MPI_Fetch_and_op(&one, &ticket, MPI_INT, 0, window.at(0), MPI_SUM, window);
        MPI_Win_flush(0, window);
        EXPECT_GT(ticket, before);
      }
    });
  }
  workers.clear();
  MPI_Win_unlock_all(window);
  EXPECT_EQ(window.settled_content(), Ints{me() == 0 ? rounds * threads * ranks() : 0});
}

}  // namespace
