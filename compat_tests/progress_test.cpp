// What goes on while one side is outside MPI. A failure here is a hang.
#include "world.hpp"

namespace {

struct Load {
  int messages, count;
  decltype(&MPI_Isend) send;
};
// By rendezvous, synchronous, and more than a link holds.
const std::array loads{Load{1, 100000, MPI_Isend}, Load{1, 2, MPI_Issend},
                       Load{3000, 2, MPI_Isend}};

void transfer_while_away(int absent, const Load& load) {
  const Signal finished;
  Ints data =
      me() == 0 ? counting(load.messages * load.count) : Ints(1UL * load.messages * load.count);
  std::vector<MPI_Request> requests(load.messages, MPI_REQUEST_NULL);
  for (int number = 0; number < load.messages; ++number) {
    int* part = &data[1UL * number * load.count];
    if (me() == 0)
      load.send(part, load.count, MPI_INT, last(), 0, MPI_COMM_WORLD, &requests[number]);
    if (me() == last())
      MPI_Irecv(part, load.count, MPI_INT, 0, 0, MPI_COMM_WORLD, &requests[number]);
  }
  if (me() == absent) finished.await();
  MPI_Waitall(load.messages, requests.data(), MPI_STATUSES_IGNORE);
  if (me() == last() - absent) finished.give();
  EXPECT_TRUE(me() != last() || data == counting(load.messages * load.count));
}

TEST(PmsOnlyProgress, AReceiveEndsWhileItsSenderComputes) {
  if (ranks() == 1) GTEST_SKIP();
  for (const Load& load : loads) transfer_while_away(0, load);
}

TEST(PmsOnlyProgress, ASendEndsWhileItsReceiverComputes) {
  if (ranks() == 1) GTEST_SKIP();
  for (const Load& load : loads) transfer_while_away(last(), load);
}

// The sender then leaves too, and its copies must still arrive.
TEST(PmsOnlyProgress, SendsWithinTheCreditDoNotWaitForABusyReceiver) {
  if (ranks() == 1) GTEST_SKIP();
  constexpr int messages = 1000;
  const Signal sent, received;
  if (me() == 0) {
    for (int number = 0; number < messages; ++number) {
      MPI_Request request = MPI_REQUEST_NULL;
      number % 100 == 99 ? MPI_Isend(&number, 1, MPI_INT, last(), 0, MPI_COMM_WORLD, &request)
                         : MPI_Send(&number, 1, MPI_INT, last(), 0, MPI_COMM_WORLD);
      MPI_Wait(&request, MPI_STATUS_IGNORE);
    }
    sent.give();
    received.await();
  } else if (me() == last()) {
    sent.await();
    Ints numbers(messages);
    for (int& number : numbers)
      MPI_Recv(&number, 1, MPI_INT, 0, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    received.give();
    EXPECT_EQ(numbers, counting(messages));
  }
}

TEST(PmsOnlyProgress, AReductionGoesOnWhileARankComputes) {
  if (ranks() == 1) GTEST_SKIP();
  const Signal finished;
  Ints sums(100000, 1);
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Iallreduce(MPI_IN_PLACE, sums.data(), 100000, MPI_INT, MPI_SUM, MPI_COMM_WORLD, &request);
  if (me() == last()) finished.await();
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  if (me() == 0) finished.give();
  EXPECT_EQ(sums, Ints(100000, ranks()));
}

}  // namespace
