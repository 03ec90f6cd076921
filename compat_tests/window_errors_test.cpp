// What a window does with accesses and epochs that are wrong.
#include "window.hpp"

namespace {

void expect_error(int code, int error_class, const std::string& words) {
  EXPECT_EQ(class_of(code), error_class) << words;
  EXPECT_NE(text_of(code).find(words), std::string::npos) << text_of(code);
}

struct LenientWindow : Window {
  LenientWindow(Flavor flavor, int count) : Window(flavor, count) {
    MPI_Win_set_errhandler(*this, MPI_ERRORS_RETURN);
  }
};

std::string of_next_rank() { return " of rank " + std::to_string(ahead()); }

TEST(PmsOnlyWindowErrors, AnAccessOutsideTheWindowNamesItsRangeAndChangesNothing) {
  for (const Flavor flavor : {Flavor::created, Flavor::allocated}) {
    const LenientWindow window(flavor, 4);
    Ints data(3, 9);
    Type backwards;
    MPI_Type_vector(3, 1, -1, MPI_INT, backwards.out());
    MPI_Win_fence(0, window);
    expect_error(window.put(data, ahead(), 2), MPI_ERR_RMA_RANGE,
                 "MPI_Put: the access to bytes 8 to 19" + of_next_rank() +
                     " is outside its window of 16 bytes");
    expect_error(window.get(data, ahead(), -1), MPI_ERR_RMA_RANGE,
                 "MPI_Get: the access to bytes -4 to 7");
    expect_error(MPI_Accumulate(data.data(), 3, MPI_INT, ahead(), 4, 1, backwards.committed(),
                                MPI_SUM, window),
                 MPI_ERR_RMA_RANGE, "bytes -4 to 7");
    expect_error(MPI_Put(data.data(), 3, MPI_INT, ahead(), PTRDIFF_MAX, 3, MPI_INT, window),
                 MPI_ERR_RMA_RANGE, "displacement " + std::to_string(PTRDIFF_MAX));
    expect_error(MPI_Put(data.data(), 3, MPI_INT, ahead(), 0, 2, MPI_INT, window), MPI_ERR_TRUNCATE,
                 "12 bytes");
    MPI_Win_fence(0, window);
    EXPECT_EQ(window.content(), Ints(4));
    EXPECT_EQ(data, Ints(3, 9));
  }
}

TEST(PmsOnlyWindowErrors, MemoryThatIsNotAttachedIsRefusedByTheEndOfTheEpoch) {
  const LenientWindow window(Flavor::dynamic, 4);
  for (const int count : {5, 100000}) {
    Ints data(count, 9);
    for (const bool puts : {true, false}) {
      MPI_Win_fence(0, window);
      const int at_once = puts ? window.put(data, ahead()) : window.get(data, ahead());
      const int code = std::max(at_once, MPI_Win_fence(0, window));
      expect_error(code, MPI_ERR_RMA_RANGE, puts ? "MPI_Put" : "MPI_Get");
      expect_error(code, MPI_ERR_RMA_RANGE,
                   "which rank " + std::to_string(ahead()) + " has not all attached");
    }
    EXPECT_EQ(window.content(), Ints(4));
    EXPECT_EQ(data, Ints(count, 9));
  }
  expect_error(MPI_Win_attach(window, &window.own[3], 8), MPI_ERR_RMA_ATTACH, "overlap the 16");
  expect_error(MPI_Win_detach(window, &window.own[1]), MPI_ERR_RMA_RANGE, "no memory is attached");
}

// tests/support/lapses.cpp has the mistakes that Open MPI lets pass.
TEST(PmsOnlyWindowErrors, EpochsMustBeOpenedAndClosedInTurn) {
  const LenientWindow window(Flavor::created, 1);
  expect_error(MPI_Win_unlock(0, window), MPI_ERR_RMA_SYNC, "has not locked rank 0");
  expect_error(MPI_Win_unlock_all(window), MPI_ERR_RMA_SYNC, "has not called MPI_Win_lock_all");
  expect_error(MPI_Win_complete(window), MPI_ERR_RMA_SYNC, "has not called MPI_Win_start");
  expect_error(MPI_Win_wait(window), MPI_ERR_RMA_SYNC, "has not called MPI_Win_post");
  MPI_Win_lock(MPI_LOCK_SHARED, 0, 0, window);
  expect_error(MPI_Win_lock(MPI_LOCK_SHARED, 0, 0, window), MPI_ERR_RMA_SYNC, "already locked");
  EXPECT_EQ(MPI_Win_unlock(0, window), MPI_SUCCESS);
}

using PmsOnlyWindowArguments = WithErrorsReturned;

TEST_F(PmsOnlyWindowArguments, HaveTheirOwnErrorClasses) {
  MPI_Win none = MPI_WIN_NULL;
  void* base = nullptr;
  expect_error(MPI_Win_create(nullptr, -1, 1, MPI_INFO_NULL, MPI_COMM_WORLD, &none), MPI_ERR_SIZE,
               "-1");
  expect_error(MPI_Win_create(nullptr, 0, 0, MPI_INFO_NULL, MPI_COMM_WORLD, &none), MPI_ERR_DISP,
               "unit 0");
  expect_error(MPI_Win_allocate(me() == last() ? PTRDIFF_MAX : 8, 1, MPI_INFO_NULL, MPI_COMM_WORLD,
                                &base, &none),
               MPI_ERR_NO_MEM, "rank " + std::to_string(last()) + " has no room");
  expect_error(MPI_Win_fence(0, none), MPI_ERR_WIN, "the window is null");

  const LenientWindow window(Flavor::allocated, 2);
  const int number = 1;
  expect_error(MPI_Win_lock(-3, 0, 0, window), MPI_ERR_LOCKTYPE, "-3");
  expect_error(MPI_Win_lock(MPI_LOCK_SHARED, ranks(), 0, window), MPI_ERR_RANK, "no rank");
  expect_error(MPI_Win_fence(-1, window), MPI_ERR_ASSERT, "-1");
  expect_error(MPI_Win_attach(window, &base, 8), MPI_ERR_RMA_FLAVOR, "MPI_Win_create_dynamic");
  MPI_Win_fence(0, window);
  expect_error(MPI_Accumulate(&number, 1, MPI_INT, 0, 0, 1, MPI_FLOAT, MPI_SUM, window),
               MPI_ERR_TYPE, "same predefined");
  expect_error(MPI_Accumulate(&number, 1, MPI_FLOAT, 0, 0, 1, MPI_FLOAT, MPI_BOR, window),
               MPI_ERR_OP, "MPI_BOR");
  MPI_Win_fence(0, window);
}

}  // namespace
