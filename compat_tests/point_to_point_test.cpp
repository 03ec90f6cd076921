#include "world.hpp"

namespace {

// In ints, on both sides of the sizes at which the links and the protocol change their ways.
constexpr std::array counts{0,    1,    6,    7,     64,    65,    1024,
                            1025, 8192, 8193, 16384, 65536, 65537, 300001};

TEST(Sendrecv, CarriesEverySizeToNearAndFarRanks) {
  for (const int distance : {1, ranks() / 2 + 1}) {
    for (const int count : counts) {
      const Ints sent = data_of(me(), count);
      Ints received(count + 1, -1);
      MPI_Status status;
      MPI_Sendrecv(sent.data(), count, MPI_INT, ahead(distance), 3, received.data(), count + 1,
                   MPI_INT, behind(distance), 3, MPI_COMM_WORLD, &status);
      Ints expected = data_of(behind(distance), count);
      expected.push_back(-1);
      ASSERT_EQ(received, expected) << count;
      EXPECT_EQ(count_in(status), count);
      EXPECT_EQ(status.MPI_SOURCE, behind(distance));
      EXPECT_EQ(status.MPI_TAG, 3);
    }
  }
}

TEST(Sendrecv, ReplacesInPlace) {
  for (const int count : counts) {
    Ints data = data_of(me(), count);
    MPI_Sendrecv_replace(data.data(), count, MPI_INT, ahead(), 0, behind(), 0, MPI_COMM_WORLD,
                         MPI_STATUS_IGNORE);
    ASSERT_EQ(data, data_of(behind(), count)) << count;
  }
}

// The paper's rule, taken literally, would hang one of the two cases.
TEST(Sendrecv, MeetsAPartnerOfEitherParityThatReceivesAndThenSends) {
  constexpr int count = 200000;
  const int partner = me() ^ 1;
  if (partner >= ranks()) return;
  for (const int parity : {0, 1}) {
    const Ints sent = data_of(me(), count);
    Ints received(count);
    if (me() % 2 == parity) {
      MPI_Sendrecv(sent.data(), count, MPI_INT, partner, 0, received.data(), count, MPI_INT,
                   partner, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    } else {
      MPI_Recv(received.data(), count, MPI_INT, partner, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
      MPI_Send(sent.data(), count, MPI_INT, partner, 0, MPI_COMM_WORLD);
    }
    ASSERT_EQ(received, data_of(partner, count));
  }
}

TEST(Sendrecv, WithNoPeerEndsAtOnceWithCountZero) {
  int value = 5;
  MPI_Status status;
  MPI_Sendrecv_replace(&value, 1, MPI_INT, MPI_PROC_NULL, 0, MPI_PROC_NULL, 0, MPI_COMM_WORLD,
                       &status);
  EXPECT_EQ(value, 5);
  EXPECT_EQ(status.MPI_SOURCE, MPI_PROC_NULL);
  EXPECT_EQ(status.MPI_TAG, MPI_ANY_TAG);
  EXPECT_EQ(count_in(status), 0);
}

TEST(Send, DeliversInEveryMode) {
  constexpr int count = 70000;
  const AttachedBuffer buffer(1, count);
  for (const auto send : {MPI_Send, MPI_Ssend, MPI_Rsend, MPI_Bsend}) {
    Ints received(count);
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Irecv(received.data(), count, MPI_INT, behind(), 0, MPI_COMM_WORLD, &request);
    MPI_Barrier(MPI_COMM_WORLD);
    send(data_of(me(), count).data(), count, MPI_INT, ahead(), 0, MPI_COMM_WORLD);
    MPI_Wait(&request, MPI_STATUS_IGNORE);
    ASSERT_EQ(received, data_of(behind(), count));
  }
}

TEST(Send, BufferedNeedsNoReceiver) {
  constexpr int count = 300000;
  const AttachedBuffer buffer(2, count);
  for (const int tag : {0, 1}) {
    MPI_Bsend(data_of(me() + tag, count).data(), count, MPI_INT, ahead(), tag, MPI_COMM_WORLD);
  }
  for (const int tag : {1, 0}) {
    Ints received(count);
    MPI_Recv(received.data(), count, MPI_INT, behind(), tag, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    ASSERT_EQ(received, data_of(behind() + tag, count));
  }
}

TEST(Send, SynchronousWaitsForItsReceive) {
  int value = me();
  int done = 0;
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Issend(&value, 1, MPI_INT, ahead(), 0, MPI_COMM_WORLD, &request);
  MPI_Probe(behind(), 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  MPI_Barrier(MPI_COMM_WORLD);
  MPI_Test(&request, &done, MPI_STATUS_IGNORE);
  EXPECT_FALSE(done);
  MPI_Barrier(MPI_COMM_WORLD);
  int received = -1;
  MPI_Recv(&received, 1, MPI_INT, behind(), 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  EXPECT_EQ(received, behind());
}

TEST(Order, ShortMessagesDoNotOvertakeLongOnes) {
  const Ints sent = counting(counts.back());
  std::vector<MPI_Request> requests;
  for (auto count = counts.rbegin(); count != counts.rend(); ++count) {
    MPI_Isend(sent.data(), *count, MPI_INT, ahead(), 0, MPI_COMM_WORLD, &requests.emplace_back());
  }
  Ints received(counts.back());
  for (auto count = counts.rbegin(); count != counts.rend(); ++count) {
    MPI_Status status;
    MPI_Recv(received.data(), counts.back(), MPI_INT, MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD,
             &status);
    ASSERT_EQ(count_in(status), *count);
  }
  MPI_Waitall(counts.size(), requests.data(), MPI_STATUSES_IGNORE);
}

TEST(Order, TheEarliestPostedReceiveWinsWithOrWithoutWildcards) {
  const std::array sources{MPI_ANY_SOURCE, behind(), behind(), MPI_ANY_SOURCE};
  const std::array tags{7, MPI_ANY_TAG, 7, MPI_ANY_TAG};
  Ints received(4);
  std::array<MPI_Request, 4> requests{};
  for (int i = 0; i < 4; ++i) {
    MPI_Irecv(&received[i], 1, MPI_INT, sources[i], tags[i], MPI_COMM_WORLD, &requests[i]);
  }
  MPI_Barrier(MPI_COMM_WORLD);
  for (int i = 0; i < 4; ++i) MPI_Send(&i, 1, MPI_INT, ahead(), 7, MPI_COMM_WORLD);
  MPI_Waitall(4, requests.data(), MPI_STATUSES_IGNORE);
  EXPECT_EQ(received, counting(4));
}

TEST(Order, EachSendersMessagesReachAWildcardInOrder) {
  constexpr int messages = 200;
  const Ints sent = counting(messages);
  std::vector<MPI_Request> requests(messages);
  for (int i = 0; i < messages; ++i) {
    MPI_Isend(&sent[i], 1, MPI_INT, 0, i % 3, MPI_COMM_WORLD, &requests[i]);
  }
  Ints seen(ranks());
  for (int i = 0; me() == 0 && i < messages * ranks(); ++i) {
    int number = -1;
    MPI_Status status;
    MPI_Recv(&number, 1, MPI_INT, MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &status);
    ASSERT_EQ(number, seen[status.MPI_SOURCE]++);
    ASSERT_EQ(status.MPI_TAG, number % 3);
  }
  MPI_Waitall(messages, requests.data(), MPI_STATUSES_IGNORE);
}

TEST(Probe, DescribesAMessageWithoutTakingIt) {
  for (const int count : {3, 100000}) {
    const Ints sent = data_of(me(), count);
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Isend(sent.data(), count, MPI_INT, ahead(), count, MPI_COMM_WORLD, &request);
    MPI_Status status;
    MPI_Probe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &status);
    EXPECT_EQ(status.MPI_SOURCE, behind());
    EXPECT_EQ(status.MPI_TAG, count);
    EXPECT_EQ(count_in(status), count);
    int found = 0;
    MPI_Iprobe(behind(), 1, MPI_COMM_WORLD, &found, MPI_STATUS_IGNORE);
    EXPECT_FALSE(found);
    MPI_Iprobe(behind(), count, MPI_COMM_WORLD, &found, MPI_STATUS_IGNORE);
    EXPECT_TRUE(found);
    Ints received(count);
    MPI_Recv(received.data(), count, MPI_INT, behind(), count, MPI_COMM_WORLD, &status);
    MPI_Wait(&request, MPI_STATUS_IGNORE);
    ASSERT_EQ(received, data_of(behind(), count));
  }
}

// Three times what the credit covers, which the ranks share.
TEST(PmsOnlyFlowControl, AReceiverMayAskForTheLastOfManySendsFirst) {
  const int messages = 400000 / ranks();
  const Ints sent = counting(messages);
  std::vector<MPI_Request> requests(me() == 0 ? messages : 0);
  for (int i = 0; i < std::ssize(requests); ++i) {
    MPI_Isend(&sent[i], 1, MPI_INT, last(), i == messages - 1 ? 1 : 0, MPI_COMM_WORLD,
              &requests[i]);
  }
  if (me() == last()) {
    Ints received(messages);
    MPI_Recv(&received.back(), 1, MPI_INT, 0, 1, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    for (int i = 0; i < messages - 1; ++i) {
      MPI_Recv(&received[i], 1, MPI_INT, 0, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    }
    EXPECT_EQ(received, sent);
  }
  MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
}

}  // namespace
