#include "world.hpp"

namespace {

using Errors = WithErrorsReturned;
using PmsOnlyErrors = Errors;

TEST_F(Errors, EachBadArgumentOfASendHasItsClass) {
  const int value = 0;
  Type uncommitted;
  MPI_Type_contiguous(1, MPI_INT, uncommitted.out());
  EXPECT_EQ(class_of(MPI_Send(nullptr, 1, MPI_INT, 0, 0, MPI_COMM_WORLD)), MPI_ERR_BUFFER);
  EXPECT_EQ(class_of(MPI_Send(&value, -1, MPI_INT, 0, 0, MPI_COMM_WORLD)), MPI_ERR_COUNT);
  EXPECT_EQ(class_of(MPI_Send(&value, 1, MPI_DATATYPE_NULL, 0, 0, MPI_COMM_WORLD)), MPI_ERR_TYPE);
  EXPECT_EQ(class_of(MPI_Send(&value, 1, uncommitted, 0, 0, MPI_COMM_WORLD)), MPI_ERR_TYPE);
  EXPECT_EQ(class_of(MPI_Send(&value, 1, MPI_INT, ranks(), 0, MPI_COMM_WORLD)), MPI_ERR_RANK);
  EXPECT_EQ(class_of(MPI_Send(&value, 1, MPI_INT, 0, MPI_ANY_TAG, MPI_COMM_WORLD)), MPI_ERR_TAG);
  EXPECT_EQ(class_of(MPI_Send(&value, 1, MPI_INT, 0, 0, MPI_COMM_NULL)), MPI_ERR_COMM);
}

TEST_F(Errors, OtherCallsHaveTheirClassesToo) {
  double value = 0;
  double result = 0;
  int number = 0;
  Ints extents{3, 0};
  EXPECT_EQ(class_of(MPI_Bcast(&value, 1, MPI_DOUBLE, ranks(), MPI_COMM_WORLD)), MPI_ERR_ROOT);
  EXPECT_EQ(class_of(MPI_Allreduce(&value, &result, 1, MPI_DOUBLE, MPI_BAND, MPI_COMM_WORLD)),
            MPI_ERR_OP);
  EXPECT_EQ(class_of(MPI_Cartdim_get(MPI_COMM_WORLD, &number)), MPI_ERR_TOPOLOGY);
  EXPECT_EQ(class_of(MPI_Dims_create(8, 2, extents.data())), MPI_ERR_DIMS);
  EXPECT_EQ(class_of(MPI_Group_size(MPI_GROUP_NULL, &number)), MPI_ERR_GROUP);
  EXPECT_EQ(class_of(MPI_Comm_rank(MPI_COMM_WORLD, nullptr)), MPI_ERR_ARG);
}

void expect_truncation(int count) {
  const Ints sent = counting(count);
  Ints received(count, -1);
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Isend(sent.data(), count, MPI_INT, ahead(), 0, MPI_COMM_WORLD, &request);
  EXPECT_EQ(class_of(MPI_Recv(received.data(), count / 2, MPI_INT, behind(), 0, MPI_COMM_WORLD,
                              MPI_STATUS_IGNORE)),
            MPI_ERR_TRUNCATE);
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  EXPECT_EQ(Ints(received.begin() + count / 2, received.end()), Ints(count / 2, -1));
}

TEST_F(Errors, ATruncatedReceiveWritesNothingPastItsBuffer) { expect_truncation(10); }

TEST_F(PmsOnlyErrors, NorDoesALongOne) {
  for (const int count : {2000, 40000, 400000}) expect_truncation(count);
}

TEST_F(PmsOnlyErrors, ABroadcastThatDoesNotFitIsCutAndTheNextIsWhole) {
  Ints data = data_of(me(), 1000);
  const int code = MPI_Bcast(data.data(), me() == 1 ? 10 : 1000, MPI_INT, 0, MPI_COMM_WORLD);
  if (me() == 1) {
    EXPECT_EQ(class_of(code), MPI_ERR_TRUNCATE);
    EXPECT_EQ(data[10], data_of(1, 1000)[10]);
  }
  MPI_Bcast(data.data(), 1000, MPI_INT, 0, MPI_COMM_WORLD);
  EXPECT_EQ(data, data_of(0, 1000));
}

TEST_F(PmsOnlyErrors, AnAlltoallThatDoesNotFitIsCutHoweverManyHaveGoneBefore) {
  if (ranks() == 1 || ranks() > 8)
    GTEST_SKIP() << "with many ranks, blocks may pass through others";
  for (const int longer : {2, 20000}) {
    for (int round = 0; round < 12; ++round) {
      const int count = me() == 0 && round % 3 == 2 ? longer : 1;
      const Ints sent(1UL * count * ranks(), me());
      Ints received(sent.size());
      const int code = MPI_Alltoall(sent.data(), count, MPI_INT, received.data(), count, MPI_INT,
                                    MPI_COMM_WORLD);
      ASSERT_EQ(class_of(code), me() != 0 && round % 3 == 2 ? MPI_ERR_TRUNCATE : MPI_SUCCESS);
      ASSERT_EQ(received[1UL * count * last()], last());
    }
  }
}

// Open MPI 4.1.4 hangs in this one.
TEST_F(PmsOnlyErrors, WaitallPutsEachErrorInItsStatus) {
  Ints received(2);
  std::array<MPI_Request, 2> requests{};
  std::array<MPI_Status, 2> statuses{};
  for (const int i : {0, 1}) {
    MPI_Irecv(&received[i], 1, MPI_INT, behind(), 0, MPI_COMM_WORLD, &requests[i]);
  }
  for (const int count : {1, 2}) {
    MPI_Send(counting(2).data(), count, MPI_INT, ahead(), 0, MPI_COMM_WORLD);
  }
  EXPECT_EQ(MPI_Waitall(2, requests.data(), statuses.data()), MPI_ERR_IN_STATUS);
  EXPECT_EQ(statuses[0].MPI_ERROR, MPI_SUCCESS);
  EXPECT_EQ(class_of(statuses[1].MPI_ERROR), MPI_ERR_TRUNCATE);
}

std::pair<MPI_Comm, int> handled;

void remember(MPI_Comm* comm, int* code, ...) { handled = {*comm, *code}; }

TEST(ErrorHandler, IsInheritedAndToldWhereAndWhat) {
  MPI_Errhandler handler = MPI_ERRHANDLER_NULL;
  MPI_Comm_create_errhandler(remember, &handler);
  Comm parent;
  Comm child;
  MPI_Comm_dup(MPI_COMM_SELF, parent.out());
  MPI_Comm_set_errhandler(parent, handler);
  MPI_Errhandler_free(&handler);
  MPI_Comm_dup(parent, child.out());
  MPI_Send(nullptr, 0, MPI_INT, 1, 0, child);
  EXPECT_EQ(handled.first, MPI_Comm(child));
  EXPECT_EQ(class_of(handled.second), MPI_ERR_RANK);
}

TEST_F(PmsOnlyErrors, TheTextNamesRankCallAndCause) {
  const std::string text = text_of(MPI_Send(nullptr, 0, MPI_INT, 0, -5, MPI_COMM_WORLD));
  EXPECT_NE(text.find("rank " + std::to_string(me()) + " ("), std::string::npos) << text;
  EXPECT_NE(text.find("MPI_Send: the tag -5 is negative"), std::string::npos) << text;
}

TEST_F(PmsOnlyErrors, AFreedOrWrongKindOfHandleIsRefused) {
  MPI_Comm comm = MPI_COMM_NULL;
  MPI_Comm_dup(MPI_COMM_SELF, &comm);
  MPI_Comm stale = comm;
  MPI_Comm_free(&comm);
  EXPECT_EQ(class_of(MPI_Barrier(stale)), MPI_ERR_COMM);
  EXPECT_EQ(class_of(MPI_Barrier((MPI_Comm)MPI_INT)), MPI_ERR_COMM);
}

TEST_F(PmsOnlyErrors, ACallOutsideTheSubsetNamesItself) {
  const int code = MPI_Close_port("port");
  EXPECT_EQ(class_of(code), MPI_ERR_UNSUPPORTED_OPERATION);
  EXPECT_NE(text_of(code).find("MPI_Close_port"), std::string::npos);
}

}  // namespace
