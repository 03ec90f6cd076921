// Nonblocking collectives, matched probes, generalized requests and threads.
#include "world.hpp"

namespace {

TEST(SmallReductions, ThatAreOpenTogetherMayBeFollowedByABlockingOneAndEndInAnyOrder) {
  constexpr int open = 5;
  Ints sums = counting(open, 1);
  std::array<MPI_Request, open + 1> requests{};
  MPI_Barrier(MPI_COMM_WORLD);
  if (me() == last()) stay_away(5);
  for (int number = 0; number < open; ++number)
    MPI_Iallreduce(MPI_IN_PLACE, &sums[number], 1, MPI_INT, MPI_SUM, MPI_COMM_WORLD,
                   &requests[number]);
  int highest = me();
  MPI_Allreduce(MPI_IN_PLACE, &highest, 1, MPI_INT, MPI_MAX, MPI_COMM_WORLD);
  MPI_Ibarrier(MPI_COMM_WORLD, &requests.back());
  for (int number = open; number >= 0; --number) MPI_Wait(&requests[number], MPI_STATUS_IGNORE);
  EXPECT_EQ(highest, last());
  for (int number = 0; number < open; ++number) EXPECT_EQ(sums[number], (number + 1) * ranks());
}

// More of them than there is shared memory for.
TEST(SmallReductions, MayBeOpenOnManyNewCommunicatorsAtOnce) {
  constexpr int each = 3;
  std::array<Comm, 20> comms;
  for (Comm& comm : comms) MPI_Comm_dup(MPI_COMM_WORLD, comm.out());
  for (int round = 0; round < 2; ++round) {
    Ints sums = counting(each * comms.size());
    std::vector<MPI_Request> requests(sums.size());
    for (std::size_t number = 0; number < sums.size(); ++number) {
      MPI_Iallreduce(MPI_IN_PLACE, &sums[number], 1, MPI_INT, MPI_SUM, comms[number / each],
                     &requests[number]);
    }
    MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
    for (int number = 0; number < std::ssize(sums); ++number)
      ASSERT_EQ(sums[number], number * ranks());
  }
}

TEST(Nonblocking, CollectivesOverlapAndCompleteInAnyOrder) {
  constexpr int count = 50000;
  Ints sum = counting(count, me());
  Ints copied = data_of(me(), count);
  Ints all(ranks());
  const int mine = me();
  std::array<MPI_Request, 4> requests{};
  MPI_Iallreduce(MPI_IN_PLACE, sum.data(), count, MPI_INT, MPI_MAX, MPI_COMM_WORLD,
                 &requests.front());
  {
    Type evens;
    MPI_Type_vector(count / 2, 1, 2, MPI_INT, evens.out());
    MPI_Ibcast(copied.data(), 1, evens.committed(), last(), MPI_COMM_WORLD, &requests[1]);
  }
  MPI_Iallgather(&mine, 1, MPI_INT, all.data(), 1, MPI_INT, MPI_COMM_WORLD, &requests[2]);
  MPI_Ibarrier(MPI_COMM_WORLD, &requests[3]);
  MPI_Barrier(MPI_COMM_WORLD);
  for (int i = 0; i < 4; ++i) MPI_Wait(&requests[(i + me()) % 4], MPI_STATUS_IGNORE);
  EXPECT_EQ(sum, counting(count, last()));
  EXPECT_EQ(all, counting(ranks()));
  for (int i = 0; i < count; ++i) ASSERT_EQ(copied[i], (i % 2 == 0 ? last() : me()) * 1000003 + i);
}

TEST(Nonblocking, ADuplicateIsStartedWithoutWaitingForTheOthers) {
  Comm copy;
  MPI_Request request = MPI_REQUEST_NULL;
  if (me() != 0) MPI_Recv(nullptr, 0, MPI_INT, me() - 1, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  MPI_Comm_idup(MPI_COMM_WORLD, copy.out(), &request);
  if (me() != last()) MPI_Ssend(nullptr, 0, MPI_INT, me() + 1, 0, MPI_COMM_WORLD);
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  int sum = 1;
  MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_INT, MPI_SUM, copy);
  EXPECT_EQ(sum, ranks());
}

TEST(MatchedProbe, KeepsItsMessageFromOtherReceives) {
  for (const int count : {1, 20000, 200000}) {
    const std::array sent{counting(count), counting(count, 7)};
    std::array<MPI_Request, 2> requests{};
    for (const int i : {0, 1})
      MPI_Isend(sent[i].data(), count, MPI_INT, ahead(), 0, MPI_COMM_WORLD, &requests[i]);
    MPI_Message message = MPI_MESSAGE_NULL;
    MPI_Mprobe(behind(), 0, MPI_COMM_WORLD, &message, MPI_STATUS_IGNORE);
    std::array received{Ints(count), Ints(count)};
    MPI_Recv(received[1].data(), count, MPI_INT, behind(), 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    MPI_Mrecv(received[0].data(), count, MPI_INT, &message, MPI_STATUS_IGNORE);
    MPI_Waitall(2, requests.data(), MPI_STATUSES_IGNORE);
    ASSERT_EQ(received, sent);
    EXPECT_EQ(message, MPI_MESSAGE_NULL);
  }
}

TEST(GeneralizedRequest, IsQueriedAndFreedOnceItIsComplete) {
  std::string calls;
  const auto on_query = [](void* state, MPI_Status* status) {
    *static_cast<std::string*>(state) += "query ";
    return MPI_Status_set_elements(status, MPI_INT, 3);
  };
  const auto on_free = [](void* state) {
    *static_cast<std::string*>(state) += "free";
    return MPI_SUCCESS;
  };
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Grequest_start(on_query, on_free, nullptr, &calls, &request);
  int done = 0;
  MPI_Status status;
  MPI_Test(&request, &done, &status);
  EXPECT_FALSE(done);
  MPI_Grequest_complete(request);
  MPI_Wait(&request, &status);
  EXPECT_EQ(calls, "query free");
  EXPECT_EQ(count_in(status), 3);
}

TEST(Threads, AllMayCallAtOnce) {
  int level = 0;
  MPI_Query_thread(&level);
  if (level != MPI_THREAD_MULTIPLE) GTEST_SKIP() << "PMS_THREADS is not set";
  std::array<Comm, 3> own;
  for (Comm& comm : own) MPI_Comm_dup(MPI_COMM_WORLD, comm.out());
  std::array<std::jthread, 3> threads;
  for (int tag = 0; tag < 3; ++tag) {
    threads[tag] = std::jthread([&own, tag] {
      for (int round = 0; round < 60; ++round) {
        const int count = round % 10 == 0 ? 100000 : round;
        Ints data = data_of(me() + tag, count);
        MPI_Sendrecv_replace(data.data(), count, MPI_INT, ahead(), tag, behind(), tag,
                             MPI_COMM_WORLD, MPI_STATUS_IGNORE);
        ASSERT_EQ(data, data_of(behind() + tag, count));
        Comm copy;
        MPI_Comm_dup(own[tag], copy.out());
        int sum = tag;
        MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_INT, MPI_SUM, copy);
        ASSERT_EQ(sum, tag * ranks());
      }
    });
  }
}

}  // namespace
