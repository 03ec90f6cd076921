#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>

#include "world.hpp"

namespace {

struct File : Owned<MPI_File, MPI_File_close> {
  File() : Owned(MPI_FILE_NULL) {}

  // In the working folder, which all hosts share.
  static std::string fresh_name() {
    long stamp = std::chrono::steady_clock::now().time_since_epoch().count();
    MPI_Bcast(&stamp, 1, MPI_LONG, 0, MPI_COMM_WORLD);
    return "compat-" + std::to_string(stamp);
  }

  int open(const std::string& path, int mode, MPI_Comm comm = MPI_COMM_WORLD) {
    return class_of(MPI_File_open(comm, path.c_str(), mode, MPI_INFO_NULL, out()));
  }
};

class Files : public testing::Test {
 protected:
  Files() {
    EXPECT_EQ(
        file.open(File::fresh_name(), MPI_MODE_RDWR | MPI_MODE_CREATE | MPI_MODE_DELETE_ON_CLOSE),
        MPI_SUCCESS);
  }

  void view(MPI_Offset start, MPI_Datatype tile, const char* format = "native") {
    MPI_File_sync(file);
    MPI_Barrier(MPI_COMM_WORLD);
    MPI_File_sync(file);
    EXPECT_EQ(MPI_File_set_view(file, start, MPI_INT, tile, format, MPI_INFO_NULL), MPI_SUCCESS);
  }

  Ints contents(int most) {
    view(0, MPI_INT);
    Ints all(most);
    MPI_Status status;
    MPI_File_read_at(file, 0, all.data(), most, MPI_INT, &status);
    all.resize(count_in(status));
    return all;
  }

  File file;
};
using PmsOnlyFiles = Files;

long write_calls() {
  std::array<char, 200> text{};
  FILE* figures = std::fopen("/proc/thread-self/io", "r");
  EXPECT_GT(std::fread(text.data(), 1, text.size() - 1, figures), 0);
  std::fclose(figures);
  return std::atol(std::strstr(text.data(), "syscw:") + 6);
}

Ints interleaved(Type& tile, int count) {
  MPI_Type_create_resized(MPI_INT, 0, 4L * ranks(), tile.out());
  Ints mine(count);
  for (int i = 0; i < count; ++i) mine[i] = i * ranks() + me();
  return mine;
}

TEST_F(Files, RanksInterleaveThroughViewsAndReadBack) {
  constexpr int count = 300;
  Type tile;
  const Ints mine = interleaved(tile, count);
  view(4L * me(), tile.committed());
  MPI_File_write_all(file, mine.data(), count - 1, MPI_INT, MPI_STATUS_IGNORE);
  MPI_File_write(file, &mine.back(), 1, MPI_INT, MPI_STATUS_IGNORE);
  EXPECT_EQ(contents(count * ranks() + 5), counting(count * ranks()));
  view(4L * me(), tile);
  Ints back(count);
  MPI_File_read_all(file, back.data(), count, MPI_INT, MPI_STATUS_IGNORE);
  EXPECT_EQ(back, mine);
}

TEST_F(PmsOnlyFiles, SmallStridesBecomeAFewLongAccessesOverSeveralWindows) {
  const int count = 1200000 / ranks();
  Type tile;
  const Ints mine = interleaved(tile, count);
  view(4L * me(), tile.committed());
  const long before = write_calls();
  MPI_File_write_all(file, mine.data(), count, MPI_INT, MPI_STATUS_IGNORE);
  EXPECT_LT(write_calls() - before, count / 10);
  const Ints all = contents(me() == 0 ? count * ranks() : 0);
  EXPECT_TRUE(me() != 0 || all == counting(count * ranks()));
}

TEST_F(PmsOnlyFiles, TheSharedPointerTakesRanksInOrderOrAsTheyCome) {
  view(0, MPI_INT);
  const int mine = me();
  MPI_File_write_ordered(file, &mine, 1, MPI_INT, MPI_STATUS_IGNORE);
  const int later = ranks() + me();
  MPI_File_write_shared(file, &later, 1, MPI_INT, MPI_STATUS_IGNORE);
  Ints all = contents(3 * ranks());
  std::sort(all.begin() + ranks(), all.end());
  EXPECT_EQ(all, counting(2 * ranks()));
}

TEST_F(PmsOnlyFiles, External32IsBigEndian) {
  view(0, MPI_INT, "external32");
  const int one = 1;
  MPI_File_write_at_all(file, me(), &one, 1, MPI_INT, MPI_STATUS_IGNORE);
  EXPECT_EQ(contents(ranks()), Ints(ranks(), 1 << 24));
}

TEST(FileErrors, AMissingFileHasItsClass) {
  EXPECT_EQ(File().open(File::fresh_name(), MPI_MODE_RDONLY), MPI_ERR_NO_SUCH_FILE);
}

TEST(PmsOnlyFileErrors, AFullDiskFailsEveryRankOfACollectiveWrite) {
  File full;
  ASSERT_EQ(full.open("/dev/full", MPI_MODE_WRONLY), MPI_SUCCESS);
  int value = 0;
  MPI_Status status;
  EXPECT_EQ(
      class_of(MPI_File_write_at_all(full, 0, &value, me() == last() ? 1 : 0, MPI_INT, &status)),
      MPI_ERR_NO_SPACE);
  EXPECT_EQ(count_in(status), 0);
  EXPECT_EQ(class_of(MPI_File_write(full, &value, 1, MPI_INT, &status)), MPI_ERR_NO_SPACE);
  EXPECT_EQ(class_of(MPI_File_read(full, &value, 1, MPI_INT, &status)), MPI_ERR_ACCESS);
}

// It takes 13 GiB of memory, so only runs that name it have it.
TEST(DISABLED_Large, AMessageAndAFileAccessPastFourGibibytesArriveWhole) {
  constexpr int count = (1 << 29) + 3;
  if (me() > 1) return;
  std::vector<long> data(count);
  if (me() == 0) {
    std::iota(data.begin(), data.end(), 1);
    MPI_Send(data.data(), count, MPI_LONG, 1, 0, MPI_COMM_WORLD);
    return;
  }
  MPI_Status status;
  MPI_Recv(data.data(), count, MPI_LONG, 0, 0, MPI_COMM_WORLD, &status);
  EXPECT_EQ(count_in(status, MPI_LONG), count);
  const int memory = memfd_create("large", 0);
  File file;
  ASSERT_EQ(file.open("/proc/self/fd/" + std::to_string(memory), MPI_MODE_RDWR, MPI_COMM_SELF),
            MPI_SUCCESS);
  close(memory);
  MPI_File_write_at(file, 5L << 30, data.data(), count, MPI_LONG, &status);
  std::ranges::fill(data, 0);
  MPI_File_read_at_all(file, 5L << 30, data.data(), count, MPI_LONG, &status);
  EXPECT_EQ(count_in(status, MPI_LONG), count);
  long expected = 0;
  EXPECT_TRUE(std::ranges::all_of(data, [&expected](long value) { return value == ++expected; }));
}

}  // namespace
