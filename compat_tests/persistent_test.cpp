// Persistent collectives and partitioned messages.
#include <stdexcept>
#include <tuple>

#include "world.hpp"

namespace {

using LaterPersistent = WithErrorsReturned;

struct Request : Owned<MPI_Request, MPI_Request_free> {
  Request() : Owned(MPI_REQUEST_NULL) {}
  int run() {
    MPI_Start(out());
    return finish();
  }
  int finish(MPI_Status* status = MPI_STATUS_IGNORE) { return MPI_Wait(out(), status); }
};

// Each round has new data, and must give what the blocking call gives. Among the arguments,
// nullptr stands for the result.
template <class Blocking, class Persistent, class... Rest>
void expect_like(Blocking blocking, Persistent persistent, MPI_Comm comm, int room, Rest... rest) {
  Ints sent(room), received(room), expected(room);
  const auto call = [&](auto function, Ints& result, auto... last) {
    const auto given = [&](auto argument) {
      if constexpr (std::is_null_pointer_v<decltype(argument)>) {
        return result.data();
      } else {
        return argument;
      }
    };
    EXPECT_EQ(function(sent.data(), given(rest)..., comm, last...), MPI_SUCCESS);
  };
  Request request;
  call(persistent, received, MPI_INFO_NULL, request.out());
  for (int round = 0; round < 3; ++round) {
    std::ranges::copy(counting(room, 1000 * me() + round), sent.begin());
    MPI_Start(request.out());
    call(blocking, expected);
    EXPECT_EQ(request.finish(), MPI_SUCCESS);
    EXPECT_EQ(received, expected);
  }
}

TEST_F(LaterPersistent, CollectivesTakeNewDataAtEachStart) {
  constexpr auto result = nullptr;
  const int size = ranks(), periodic = 1;
  Comm ring;
  MPI_Cart_create(MPI_COMM_WORLD, 1, &size, &periodic, 0, ring.out());
  for (const int count : {2, 20000}) {
    const int room = count * (size + 1);
    expect_like(MPI_Allreduce, MPI_Allreduce_init, ring, room, result, count, MPI_INT, MPI_SUM);
    expect_like(MPI_Reduce, MPI_Reduce_init, ring, room, result, count, MPI_INT, MPI_MAX, last());
    expect_like(MPI_Scan, MPI_Scan_init, ring, room, result, count, MPI_INT, MPI_SUM);
    expect_like(MPI_Reduce_scatter_block, MPI_Reduce_scatter_block_init, ring, room, result, count,
                MPI_INT, MPI_SUM);
    expect_like(MPI_Gather, MPI_Gather_init, ring, room, count, MPI_INT, result, count, MPI_INT, 0);
    expect_like(MPI_Scatter, MPI_Scatter_init, ring, room, count, MPI_INT, result, count, MPI_INT,
                last());
    expect_like(MPI_Allgather, MPI_Allgather_init, ring, room, count, MPI_INT, result, count,
                MPI_INT);
    expect_like(MPI_Alltoall, MPI_Alltoall_init, ring, room, count, MPI_INT, result, count,
                MPI_INT);
    expect_like(MPI_Neighbor_alltoall, MPI_Neighbor_alltoall_init, ring, room, count, MPI_INT,
                result, count, MPI_INT);
  }
}

TEST_F(LaterPersistent, CollectivesStartInAnyOrderAndOutliveTheirDatatypeAndCommunicator) {
  std::array<Ints, 2> data{Ints(4), Ints(4)};
  std::array<Request, 2> requests;
  {
    Comm comm;
    Type alternate;
    MPI_Comm_dup(MPI_COMM_WORLD, comm.out());
    MPI_Type_vector(2, 1, 2, MPI_INT, alternate.out());
    for (const int which : {0, 1})
      MPI_Bcast_init(data[which].data(), 1, alternate.committed(), 0, comm, MPI_INFO_NULL,
                     requests[which].out());
  }
  for (const int round : {1, 2}) {
    for (const int which : {0, 1})
      std::ranges::fill(data[which], me() == 0 ? 10 * round + which : 0);
    for (const int which : {me() % 2, 1 - me() % 2}) MPI_Start(requests[which].out());
    for (const int which : {0, 1}) {
      requests[which].finish();
      EXPECT_EQ(data[which][2], 10 * round + which);
    }
  }
}

TEST_F(LaterPersistent, AReductionWorksAgainAfterItsOperatorHasThrown) {
  static bool throws = false;
  const auto add = [](void* left, void* right, int* /*count*/, MPI_Datatype* /*type*/) {
    if (throws) throw std::runtime_error("no sum");
    *static_cast<int*>(right) += *static_cast<int*>(left);
  };
  MPI_Op op = MPI_OP_NULL;
  MPI_Op_create(add, 1, &op);
  int one = 1, sum = 0;
  Request request;
  MPI_Allreduce_init(&one, &sum, 1, MPI_INT, op, MPI_COMM_WORLD, MPI_INFO_NULL, request.out());
  MPI_Op_free(&op);
  throws = true;
  try {
    EXPECT_NE(request.run(), MPI_SUCCESS);
  } catch (const std::runtime_error& error) {
    EXPECT_STREQ(error.what(), "no sum");
  }
  throws = false;
  EXPECT_EQ(request.run(), MPI_SUCCESS);
  EXPECT_EQ(sum, ranks());
}

bool has_arrived(MPI_Request request, int partition) {
  int arrived = 0;
  MPI_Parrived(request, partition, &arrived);
  return arrived != 0;
}

// The sender has six partitions. The receiver has two, each of one item with gaps.
TEST_F(LaterPersistent, PartitionsArriveAsTheyAreMadeReadyHoweverTheEndsDivideThem) {
  for (const int each : {0, 1, 70000}) {
    const int count = 6 * each;
    Ints sent(count), received(2UL * count);
    Request send, receive;
    {
      Type spaced, half;
      MPI_Type_create_resized(MPI_INT, 0, 2 * sizeof(int), spaced.out());
      MPI_Type_contiguous(count / 2, spaced, half.out());
      MPI_Precv_init(received.data(), 2, 1, half.committed(), behind(), 3, MPI_COMM_WORLD,
                     MPI_INFO_NULL, receive.out());
    }
    MPI_Psend_init(sent.data(), 6, each, MPI_INT, ahead(), 3, MPI_COMM_WORLD, MPI_INFO_NULL,
                   send.out());
    for (const int round : {0, 1}) {
      MPI_Start(send.out());
      MPI_Start(receive.out());
      std::ranges::copy(data_of(me() + round, count), sent.begin());
      const Ints expected = data_of(behind() + round, count), rest{1, 0};
      MPI_Pready_range(2, 5, send);
      while (!has_arrived(receive, 1)) std::this_thread::yield();
      EXPECT_TRUE(count == 0 || received[count] == expected[count / 2]);
      EXPECT_FALSE(has_arrived(receive, 0));
      MPI_Barrier(MPI_COMM_WORLD);
      MPI_Pready_list(2, rest.data(), send);
      MPI_Status status;
      send.finish();
      receive.finish(&status);
      EXPECT_EQ(std::tuple(status.MPI_SOURCE, status.MPI_TAG, count_in(status)),
                std::tuple(behind(), 3, count));
      for (std::size_t item = 0; item < expected.size(); ++item)
        ASSERT_EQ(received[2 * item], expected[item]);
    }
  }
}

TEST_F(LaterPersistent, PartitionedMessagesPairInTheOrderInWhichTheyWereMade) {
  Ints sent{1, 2}, received(2);
  std::array<Request, 2> sends, receives;
  for (const int which : {0, 1}) {
    MPI_Psend_init(&sent[which], 1, 1, MPI_INT, ahead(), 0, MPI_COMM_WORLD, MPI_INFO_NULL,
                   sends[which].out());
    MPI_Precv_init(&received[which], 1, 1, MPI_INT, behind(), 0, MPI_COMM_WORLD, MPI_INFO_NULL,
                   receives[which].out());
  }
  MPI_Start(sends[1].out());
  MPI_Pready(0, sends[1]);
  receives[1].run();
  sends[1].finish();
  EXPECT_EQ(received, (Ints{0, 2}));
}

TEST_F(LaterPersistent, APartitionedRequestThatIsFreedUnusedLeavesNoTrace) {
  int sent = 0, received = -1;
  const auto make_send = [&](Request& send) {
    MPI_Psend_init(&sent, 1, 1, MPI_INT, ahead(), 9, MPI_COMM_WORLD, MPI_INFO_NULL, send.out());
  };
  const auto make_receive = [&](Request& receive) {
    MPI_Precv_init(&received, 1, 1, MPI_INT, behind(), 9, MPI_COMM_WORLD, MPI_INFO_NULL,
                   receive.out());
  };
  for (const int unused : {1, 2, 3}) {
    if (Request send; (unused & 1) != 0) make_send(send);
    if (Request receive; (unused & 2) != 0) make_receive(receive);
    Request send, receive;
    make_send(send);
    make_receive(receive);
    sent = 10 * me() + unused;
    MPI_Start(send.out());
    MPI_Pready(0, send);
    receive.run();
    send.finish();
    EXPECT_EQ(received, 10 * behind() + unused);
  }
}

TEST_F(LaterPersistent, OverlappingBuffersAreSetAsideAtEachStart) {
  constexpr int count = 50000;
  Ints array(1UL * count * ranks());
  Request request;
  MPI_Alltoall_init(array.data(), count, MPI_INT, array.data(), count, MPI_INT, MPI_COMM_WORLD,
                    MPI_INFO_NULL, request.out());
  for (const int round : {0, 1}) {
    std::ranges::copy(data_of(me() + round, count * ranks()), array.begin());
    request.run();
    for (int block = 0; block < ranks(); ++block)
      ASSERT_EQ(array[1UL * count * block], data_of(block + round, 1).front() + count * me());
  }
}

TEST_F(LaterPersistent, MistakesWithPartitionsAreNamed) {
  Ints sent{1, 2, 3, 4}, received(4);
  Request send, receive;
  MPI_Psend_init(sent.data(), 2, 2, MPI_INT, ahead(), 0, MPI_COMM_WORLD, MPI_INFO_NULL, send.out());
  MPI_Precv_init(received.data(), 3, 1, MPI_INT, behind(), 0, MPI_COMM_WORLD, MPI_INFO_NULL,
                 receive.out());
  EXPECT_EQ(class_of(MPI_Pready(0, send)), MPI_ERR_REQUEST);
  MPI_Start(send.out());
  EXPECT_EQ(class_of(MPI_Pready(2, send)), MPI_ERR_ARG);
  EXPECT_EQ(class_of(MPI_Pready(0, receive)), MPI_ERR_REQUEST);
  MPI_Pready(1, send);
  EXPECT_EQ(class_of(MPI_Pready_range(0, 1, send)), MPI_ERR_REQUEST);
  EXPECT_EQ(MPI_Pready(0, send), MPI_SUCCESS);
  EXPECT_EQ(class_of(receive.run()), MPI_ERR_TRUNCATE);
  send.finish();
  EXPECT_EQ(received, (Ints{1, 2, 3, 0}));
}

}  // namespace
