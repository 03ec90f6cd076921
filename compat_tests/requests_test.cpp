#include <algorithm>

#include "world.hpp"

namespace {

// Receives that each wait for their own tag from the rank behind.
struct Posted {
  static constexpr int count = 4;

  Posted() {
    for (int tag = 0; tag < count; ++tag) {
      MPI_Irecv(&values[tag], 1, MPI_INT, behind(), tag, MPI_COMM_WORLD, &requests[tag]);
    }
  }

  static void send(const Ints& tags) {
    MPI_Barrier(MPI_COMM_WORLD);
    for (const int tag : tags) MPI_Send(&tag, 1, MPI_INT, ahead(), tag, MPI_COMM_WORLD);
  }

  Ints values = Ints(count, -1);
  std::array<MPI_Request, count> requests{};
  std::array<MPI_Status, count> statuses{};
};

bool was_cancelled(const MPI_Status& status) {
  int cancelled = 0;
  MPI_Test_cancelled(&status, &cancelled);
  return cancelled != 0;
}

TEST(Completion, AnyReturnsTheOneThatIsDone) {
  Posted posted;
  int which = 0;
  int done = 0;
  MPI_Status status;
  MPI_Testany(Posted::count, posted.requests.data(), &which, &done, &status);
  EXPECT_FALSE(done);
  EXPECT_EQ(which, MPI_UNDEFINED);
  for (const int tag : {2, 0, 3, 1}) {
    Posted::send({tag});
    MPI_Waitany(Posted::count, posted.requests.data(), &which, &status);
    EXPECT_EQ(which, tag);
    EXPECT_EQ(status.MPI_TAG, tag);
    EXPECT_EQ(posted.requests[tag], MPI_REQUEST_NULL);
  }
  MPI_Testany(Posted::count, posted.requests.data(), &which, &done, &status);
  EXPECT_TRUE(done);
  EXPECT_EQ(which, MPI_UNDEFINED);
}

TEST(Completion, SomeReturnsEachOnce) {
  for (const auto complete : {MPI_Waitsome, MPI_Testsome}) {
    Posted posted;
    int how_many = 0;
    Ints which(Posted::count);
    for (const Ints& tags : {Ints{1, 3}, Ints{0, 2}}) {
      Posted::send(tags);
      Ints seen;
      while (seen.size() < tags.size()) {
        complete(Posted::count, posted.requests.data(), &how_many, which.data(),
                 posted.statuses.data());
        for (int i = 0; i < how_many; ++i) {
          EXPECT_EQ(posted.statuses[i].MPI_TAG, which[i]);
          seen.push_back(which[i]);
        }
      }
      std::sort(seen.begin(), seen.end());
      EXPECT_EQ(seen, tags);
    }
    complete(Posted::count, posted.requests.data(), &how_many, which.data(), MPI_STATUSES_IGNORE);
    EXPECT_EQ(how_many, MPI_UNDEFINED);
  }
}

TEST(Completion, TestallEndsNoneUntilAllAreDone) {
  Posted posted;
  Posted::send({0, 1, 2});
  int done = 0;
  while (done == 0) MPI_Request_get_status(posted.requests[2], &done, MPI_STATUS_IGNORE);
  MPI_Testall(Posted::count, posted.requests.data(), &done, posted.statuses.data());
  EXPECT_FALSE(done);
  EXPECT_NE(posted.requests[2], MPI_REQUEST_NULL);
  Posted::send({3});
  while (done == 0) {
    MPI_Testall(Posted::count, posted.requests.data(), &done, posted.statuses.data());
  }
  EXPECT_EQ(posted.values, counting(Posted::count));
  EXPECT_EQ(posted.statuses[3].MPI_TAG, 3);
}

TEST(Completion, ANullRequestHasAnEmptyStatus) {
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Status status;
  MPI_Wait(&request, &status);
  EXPECT_EQ(status.MPI_SOURCE, MPI_ANY_SOURCE);
  EXPECT_EQ(status.MPI_TAG, MPI_ANY_TAG);
  EXPECT_EQ(count_in(status), 0);
}

constexpr int restarted_count = 80000;

void expect_fresh_data_at_each_start(decltype(&MPI_Send_init) declare) {
  constexpr int count = restarted_count;
  Ints sent(count);
  Ints received(count);
  std::array<MPI_Request, 2> requests{};
  MPI_Recv_init(received.data(), count, MPI_INT, behind(), 0, MPI_COMM_WORLD, &requests.front());
  declare(sent.data(), count, MPI_INT, ahead(), 0, MPI_COMM_WORLD, &requests.back());
  for (int round = 0; round < 3; ++round) {
    std::iota(sent.begin(), sent.end(), me() + round);
    MPI_Start(&requests.front());
    MPI_Barrier(MPI_COMM_WORLD);
    MPI_Startall(1, &requests.back());
    MPI_Waitall(2, requests.data(), MPI_STATUSES_IGNORE);
    ASSERT_EQ(received, counting(count, behind() + round));
  }
  for (MPI_Request& request : requests) MPI_Request_free(&request);
}

TEST(Persistent, RestartsWithFreshData) {
  for (const auto declare : {MPI_Send_init, MPI_Ssend_init, MPI_Rsend_init}) {
    expect_fresh_data_at_each_start(declare);
  }
}

// Open MPI 4.1.4 delivers wrong data from the second start on.
TEST(PmsOnlyPersistent, SoDoesABufferedSend) {
  const AttachedBuffer buffer(2, restarted_count);
  expect_fresh_data_at_each_start(MPI_Bsend_init);
}

TEST(Persistent, WithNoPeerEndsAtOnceWithCountZero) {
  int value = 5;
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Recv_init(&value, 1, MPI_INT, MPI_PROC_NULL, 0, MPI_COMM_WORLD, &request);
  for (int round = 0; round < 2; ++round) {
    int done = 0;
    MPI_Status status;
    MPI_Start(&request);
    MPI_Test(&request, &done, &status);
    EXPECT_TRUE(done);
    EXPECT_EQ(count_in(status), 0);
    EXPECT_EQ(status.MPI_SOURCE, MPI_PROC_NULL);
  }
  MPI_Request_free(&request);
  EXPECT_EQ(value, 5);
}

TEST(RequestFree, LetsTheMessageGoOn) {
  constexpr int count = 200000;
  const Ints sent = data_of(me(), count);
  Ints received(count);
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Isend(sent.data(), count, MPI_INT, ahead(), 0, MPI_COMM_WORLD, &request);
  MPI_Request_free(&request);
  EXPECT_EQ(request, MPI_REQUEST_NULL);
  MPI_Recv(received.data(), count, MPI_INT, behind(), 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  MPI_Barrier(MPI_COMM_WORLD);
  EXPECT_EQ(received, data_of(behind(), count));
}

TEST(Cancel, AReceiveLeavesItsMessageToTheNext) {
  Posted posted;
  MPI_Cancel(&posted.requests[1]);
  const int sent = 1;
  MPI_Request request = MPI_REQUEST_NULL;
  Posted::send({0, 2, 3});
  MPI_Isend(&sent, 1, MPI_INT, ahead(), 1, MPI_COMM_WORLD, &request);
  MPI_Waitall(Posted::count, posted.requests.data(), posted.statuses.data());
  EXPECT_TRUE(was_cancelled(posted.statuses[1]));
  EXPECT_FALSE(was_cancelled(posted.statuses[2]));
  EXPECT_EQ(posted.values, (Ints{0, -1, 2, 3}));
  MPI_Recv(&posted.values[1], 1, MPI_INT, behind(), 1, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  EXPECT_EQ(posted.values[1], 1);
}

// Open MPI never cancels a send.
TEST(PmsOnlyCancel, AnUnmatchedSendIsNeverSeen) {
  const int value = 1;
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Status status;
  MPI_Issend(&value, 1, MPI_INT, ahead(), 0, MPI_COMM_WORLD, &request);
  MPI_Cancel(&request);
  MPI_Wait(&request, &status);
  EXPECT_TRUE(was_cancelled(status));
  MPI_Barrier(MPI_COMM_WORLD);
  int found = 0;
  MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &found, MPI_STATUS_IGNORE);
  EXPECT_FALSE(found);
}

TEST(PmsOnlyCancel, ASendOfAnyModeAndSizeLeavesItsPlaceBetweenTwoOthers) {
  for (const auto send : {MPI_Isend, MPI_Issend, MPI_Ibsend}) {
    for (const int count : {0, 1, 50000, 100000}) {
      const AttachedBuffer buffer(3, count);
      const std::array sent{data_of(0, count), data_of(1, count), data_of(2, count)};
      std::array<MPI_Request, 3> requests{};
      for (int i = 0; i < 3; ++i)
        send(sent[i].data(), count, MPI_INT, ahead(), 0, MPI_COMM_WORLD, &requests[i]);
      MPI_Status status;
      MPI_Cancel(&requests[1]);
      MPI_Wait(&requests[1], &status);
      EXPECT_TRUE(was_cancelled(status)) << count;
      MPI_Barrier(MPI_COMM_WORLD);
      for (const int i : {0, 2}) {
        Ints received(count);
        MPI_Recv(received.data(), count, MPI_INT, behind(), 0, MPI_COMM_WORLD, &status);
        EXPECT_EQ(received, sent[i]);
      }
      MPI_Waitall(3, requests.data(), MPI_STATUSES_IGNORE);
      int found = 0;
      MPI_Iprobe(behind(), 0, MPI_COMM_WORLD, &found, MPI_STATUS_IGNORE);
      EXPECT_FALSE(found);
      MPI_Barrier(MPI_COMM_WORLD);
    }
  }
}

TEST(Cancel, ComesTooLateForASendThatWasReceived) {
  const int sent = 5;
  int received = 0;
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Status status;
  MPI_Isend(&sent, 1, MPI_INT, ahead(), 0, MPI_COMM_WORLD, &request);
  MPI_Recv(&received, 1, MPI_INT, behind(), 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  MPI_Barrier(MPI_COMM_WORLD);
  MPI_Cancel(&request);
  MPI_Wait(&request, &status);
  EXPECT_FALSE(was_cancelled(status));
  EXPECT_EQ(received, sent);
}

}  // namespace
