#include <arpa/inet.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <climits>
#include <cstring>
#include <functional>

#include "world.hpp"

namespace {

struct File : Owned<MPI_File, MPI_File_close> {
  File() : Owned(MPI_FILE_NULL) {}

  // In the working folder, which all hosts share.
  int open(const std::string& path, int mode, MPI_Comm comm = MPI_COMM_WORLD) {
    return class_of(MPI_File_open(comm, path.c_str(), mode, MPI_INFO_NULL, out()));
  }
};

class Files : public testing::Test {
 protected:
  Files() {
    EXPECT_EQ(file.open(fresh_name(), MPI_MODE_RDWR | MPI_MODE_CREATE | MPI_MODE_DELETE_ON_CLOSE),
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

TEST_F(PmsOnlyFiles, External32ShrinksLongsAndTheFileTypesThatAreMadeOfThem) {
  const int all = 2 * ranks(), own = 2, start = 2 * me();
  Type block, tile;
  MPI_Type_create_subarray(1, &all, &own, &start, MPI_ORDER_C, MPI_LONG, block.out());
  MPI_Type_dup(block, tile.out());
  MPI_File_set_view(file, 0, MPI_LONG, tile.committed(), "external32", MPI_INFO_NULL);
  MPI_Aint extent = 0;
  MPI_File_get_type_extent(file, tile, &extent);
  EXPECT_EQ(extent, 4 * all);
  const std::vector<long> mine{start, start + 1, -1, all + start + 1};
  MPI_Status status;
  MPI_File_write_all(file, mine.data(), 4, MPI_LONG, &status);
  EXPECT_EQ(count_in(status, MPI_LONG), 4);
  MPI_Offset position = 0;
  MPI_File_get_position(file, &position);
  EXPECT_EQ(position, 4);
  std::vector<long> back(6);
  MPI_File_read_at_all(file, 0, back.data(), 6, MPI_LONG, &status);
  back.resize(count_in(status, MPI_LONG));
  EXPECT_EQ(back, mine);
  Ints expected = counting(2 * all);
  for (int& number : expected) number = number >= all && number % 2 == 0 ? -1 : htonl(number);
  EXPECT_EQ(contents(3 * all), expected);
}

TEST_F(PmsOnlyFiles, External32KeepsDisplacementsThatWereGivenInBytes) {
  Type tile;
  MPI_Type_create_hvector(2, 1, 8, MPI_LONG, tile.out());
  MPI_File_set_view(file, 0, MPI_LONG, tile.committed(), "external32", MPI_INFO_NULL);
  const std::array numbers{1L, 2L, 3L};
  MPI_File_write_all(file, numbers.data(), me() == 0 ? 3 : 0, MPI_LONG, MPI_STATUS_IGNORE);
  EXPECT_EQ(contents(5), (Ints{1 << 24, 0, 2 << 24, 3 << 24}));
}

TEST_F(PmsOnlyFiles, External32TakesEachKindOfNumber) {
  MPI_File_set_view(file, 100L * me(), MPI_BYTE, MPI_BYTE, "external32", MPI_INFO_NULL);
  const auto stored = [this](auto value, MPI_Datatype type) {
    MPI_Aint extent = 0;
    MPI_File_get_type_extent(file, type, &extent);
    MPI_File_write_at(file, 0, &value, 1, type, MPI_STATUS_IGNORE);
    std::string bytes(extent, '?');
    MPI_File_read_at(file, 0, bytes.data(), static_cast<int>(extent), MPI_BYTE, MPI_STATUS_IGNORE);
    decltype(value) back{};
    MPI_File_read_at(file, 0, &back, 1, type, MPI_STATUS_IGNORE);
    EXPECT_TRUE(back == value);
    return bytes;
  };
  EXPECT_EQ(stored(0xf1020304UL, MPI_UNSIGNED_LONG), "\xf1\2\3\4");
  EXPECT_EQ(stored(L'\x3b2', MPI_WCHAR), "\3\xb2");
  EXPECT_EQ(stored(std::pair{-2L, -3}, MPI_LONG_INT), "\xff\xff\xff\xfe\xff\xff\xff\xfd");
  EXPECT_EQ(stored(1.5L, MPI_LONG_DOUBLE), "\x3f\xff\x80" + std::string(13, '\0'));
}

TEST_F(PmsOnlyFiles, ALongThatDoesNotFitExternal32IsAnErrorButSpoilsNoOtherNumber) {
  MPI_File_set_view(file, 0, MPI_LONG, MPI_LONG, "external32", MPI_INFO_NULL);
  const std::array numbers{(1L << 40) + 1, 2L};
  if (me() == 0) {
    EXPECT_EQ(class_of(MPI_File_write(file, numbers.data(), 2, MPI_LONG, MPI_STATUS_IGNORE)),
              MPI_ERR_CONVERSION);
    EXPECT_EQ(MPI_File_write(file, &numbers[1], 1, MPI_LONG, MPI_STATUS_IGNORE), MPI_SUCCESS);
  }
  EXPECT_EQ(contents(4), (Ints{1 << 24, 2 << 24, 2 << 24}));
}

// Load can only make the barriers longer.
TEST(PmsOnlyFileWithHeader, GivesRank0AHeadStartInTheNextBarriers) {
  File file;
  file.open(fresh_name(), MPI_MODE_WRONLY | MPI_MODE_CREATE | MPI_MODE_DELETE_ON_CLOSE);
  MPI_File_set_view(file, 64, MPI_INT, MPI_INT, "native", MPI_INFO_NULL);
  MPI_File_close(file.out());
  const double start = MPI_Wtime();
  for (int barrier = 0; barrier < 4; ++barrier) MPI_Barrier(MPI_COMM_WORLD);
  EXPECT_TRUE(me() == 0 || MPI_Wtime() - start >= 0.004);
}

TEST(PmsOnlyPack, MayOverwriteItsOwnInput) {
  constexpr int count = 1000;
  Type backwards;
  MPI_Type_vector(count, 1, -1, MPI_INT, backwards.out());
  Ints numbers = counting(count), reversed(numbers.rbegin(), numbers.rend());
  int position = 0;
  MPI_Pack(&numbers.back(), 1, backwards.committed(), numbers.data(), 4 * count, &position,
           MPI_COMM_WORLD);
  EXPECT_EQ(numbers, reversed);
  position = 0;
  MPI_Unpack(numbers.data(), 4 * count, &position, &numbers.back(), 1, backwards, MPI_COMM_WORLD);
  EXPECT_EQ(numbers, counting(count));
}

TEST(FileErrors, AMissingFileHasItsClass) {
  EXPECT_EQ(File().open(fresh_name(), MPI_MODE_RDONLY), MPI_ERR_NO_SUCH_FILE);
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

std::string error_text_of(int code) {
  std::array<char, MPI_MAX_ERROR_STRING> text{};
  int length = 0;
  MPI_Error_string(code, text.data(), &length);
  return text.data();
}

// The last rank alone makes each mistake.
class PmsOnlyFileMistakes : public Files {
 protected:
  template <class Value>
  static Value odd(Value wrong, std::type_identity_t<Value> right) {
    return me() == last() ? wrong : right;
  }

  static void expect(int code, int error_class, const std::string& cause) {
    const std::string text = error_text_of(code);
    EXPECT_EQ(class_of(code), error_class) << cause << ": " << text;
    EXPECT_NE(text.find(cause), std::string::npos) << text;
    // The text starts with the name of the rank that asks.
    EXPECT_TRUE(ranks() == 1 ||
                text.find("rank " + std::to_string(last()) + " (", 1) != std::string::npos)
        << text;
  }

  // Nothing has been written, no pointer has moved, and the file still works.
  void TearDown() override {
    MPI_Offset own = -1;
    MPI_File_get_position(file, &own);
    EXPECT_EQ(own, 0);
    const int mine = me();
    EXPECT_EQ(MPI_File_write_ordered(file, &mine, 1, MPI_INT, MPI_STATUS_IGNORE), MPI_SUCCESS);
    EXPECT_EQ(contents(ranks() + 1), counting(ranks()));
  }

  std::array<int, 2> data{-1, -1};
  MPI_Status* const ignore = MPI_STATUS_IGNORE;
  MPI_Info no_info = (MPI_Info)MPI_COMM_WORLD;
};

TEST_F(PmsOnlyFileMistakes, InAnAccessFailAllRanks) {
  view(0, MPI_INT);
  using Call = std::function<int(void*, int, MPI_Datatype)>;
  const std::array<Call, 5> calls{
      [&](auto... given) { return MPI_File_write_all(file, given..., ignore); },
      [&](auto... given) { return MPI_File_read_at_all(file, 0, given..., ignore); },
      [&](auto... given) { return MPI_File_write_ordered(file, given..., ignore); },
      [&](auto... given) { return MPI_File_write_all_begin(file, given...); },
      [&](auto... given) { return MPI_File_read_ordered_begin(file, given...); }};
  for (const Call& call : calls) {
    expect(call(data.data(), odd(-1, 1), MPI_INT), MPI_ERR_COUNT, "the count -1");
    expect(call(odd<void*>(nullptr, data.data()), 1, MPI_INT), MPI_ERR_BUFFER, "is null");
    expect(call(data.data(), 1, odd(MPI_DATATYPE_NULL, MPI_INT)), MPI_ERR_TYPE, "is null");
  }
  const auto write_at = [&](MPI_Offset offset) {
    return MPI_File_write_at_all(file, odd(offset, 0), data.data(), 1, MPI_INT, ignore);
  };
  expect(write_at(-8), MPI_ERR_ARG, "-8 is negative");
  expect(write_at(LLONG_MAX / 4), MPI_ERR_ARG, "largest offset");
}

TEST_F(PmsOnlyFileMistakes, InASettingFailAllRanks) {
  const auto set_view = [&](MPI_Offset start, MPI_Datatype tile, const char* format) {
    return MPI_File_set_view(file, odd(start, 0), MPI_INT, odd(tile, MPI_INT),
                             odd(format, "native"), MPI_INFO_NULL);
  };
  expect(set_view(-4, MPI_INT, "native"), MPI_ERR_ARG, "-4 is negative");
  expect(set_view(0, MPI_DATATYPE_NULL, "native"), MPI_ERR_TYPE, "is null");
  expect(set_view(0, MPI_SHORT, "native"), MPI_ERR_TYPE, "not made of units");
  expect(set_view(0, MPI_INT, "xdr"), MPI_ERR_UNSUPPORTED_DATAREP, "'xdr'");
  expect(set_view(0, MPI_INT, nullptr), MPI_ERR_ARG, "is null");
  EXPECT_EQ(class_of(MPI_File_write(file, data.data(), 1, MPI_INT, ignore)), MPI_ERR_IO);
  EXPECT_EQ(class_of(MPI_File_read_all(file, data.data(), 1, MPI_INT, ignore)), MPI_ERR_IO);
  view(0, MPI_INT);
  expect(MPI_File_set_size(file, odd(-1, 8)), MPI_ERR_ARG, "-1 is negative");
  expect(MPI_File_preallocate(file, odd(-1, 8)), MPI_ERR_ARG, "-1 is negative");
  expect(MPI_File_set_info(file, odd(no_info, MPI_INFO_NULL)), MPI_ERR_INFO, "info");
  expect(MPI_File_seek_shared(file, 4, odd(-7, MPI_SEEK_SET)), MPI_ERR_ARG, "-7 is none");
}

TEST_F(PmsOnlyFileMistakes, InOpeningFailAllRanksAndMakeNoFile) {
  constexpr int anew = MPI_MODE_WRONLY | MPI_MODE_CREATE | MPI_MODE_EXCL;
  const std::string name = fresh_name();
  const auto open = [&](const char* path, int mode, MPI_Info info, MPI_File* result) {
    MPI_File own = MPI_FILE_NULL;
    return MPI_File_open(MPI_COMM_WORLD, odd(path, name.c_str()), odd(mode, anew),
                         odd(info, MPI_INFO_NULL), odd(result, &own));
  };
  File other;
  expect(open(nullptr, anew, MPI_INFO_NULL, other.out()), MPI_ERR_ARG, "name is null");
  expect(open(name.c_str(), 0, MPI_INFO_NULL, other.out()), MPI_ERR_AMODE, "just one");
  expect(open(name.c_str(), anew, no_info, other.out()), MPI_ERR_INFO, "info");
  expect(open(name.c_str(), anew, MPI_INFO_NULL, nullptr), MPI_ERR_ARG, "is null");
  expect(open("no/such/file", anew, MPI_INFO_NULL, other.out()), MPI_ERR_NO_SUCH_FILE, "no/such");
  if (ranks() > 1) {
    expect(open("/dev/null", anew, MPI_INFO_NULL, other.out()), MPI_ERR_NOT_SAME, "not the file");
    expect(open(name.c_str(), MPI_MODE_RDONLY, MPI_INFO_NULL, other.out()), MPI_ERR_NOT_SAME,
           "mode");
  }
  EXPECT_NE(access(name.c_str(), F_OK), 0);
}

TEST_F(PmsOnlyFileMistakes, OfDisagreementFailAllRanks) {
  if (ranks() == 1) return;
  expect(MPI_File_set_size(file, odd(9, 8)), MPI_ERR_NOT_SAME, "has 9");
  expect(MPI_File_preallocate(file, odd(7, 8)), MPI_ERR_NOT_SAME, "has 7");
  expect(MPI_File_set_atomicity(file, odd(1, 0)), MPI_ERR_NOT_SAME, "the flag");
  expect(me() == last() ? MPI_File_close(file.out()) : MPI_File_sync(file), MPI_ERR_NOT_SAME,
         "has MPI_File_close");
  expect(me() == last() ? MPI_File_read_all(file, data.data(), 1, MPI_INT, ignore)
                        : MPI_File_write_all(file, data.data(), 1, MPI_INT, ignore),
         MPI_ERR_NOT_SAME, "has a collective read");
}

TEST_F(PmsOnlyFileMistakes, OfASplitCallThatIsNotEndedFailAllRanks) {
  MPI_File_write_all_begin(file, data.data(), 0, MPI_INT);
  if (me() != last()) MPI_File_write_all_end(file, data.data(), ignore);
  expect(MPI_File_write_all_begin(file, data.data(), 1, MPI_INT), MPI_ERR_IO, "not been ended");
  EXPECT_EQ(class_of(MPI_File_write_all_end(file, data.data(), ignore)),
            odd(MPI_SUCCESS, MPI_ERR_IO));
}

TEST_F(PmsOnlyFileMistakes, InANonblockingCallFailTheOthersWhenTheyWait) {
  const auto finish = [&](int code, MPI_Request& request) {
    EXPECT_EQ(code != MPI_SUCCESS, me() == last());
    return code != MPI_SUCCESS ? code : MPI_Wait(&request, ignore);
  };
  MPI_Request request = MPI_REQUEST_NULL;
  expect(finish(MPI_File_iwrite_all(file, data.data(), odd(-1, 0), MPI_INT, &request), request),
         MPI_ERR_COUNT, "the count -1");
  expect(finish(MPI_File_iread_at_all(file, 0, data.data(), 1, MPI_INT,
                                      odd<MPI_Request*>(nullptr, &request)),
                request),
         MPI_ERR_ARG, "is null");
}

TEST_F(PmsOnlyFiles, ANonblockingCollectiveStartsWithoutTheOtherRanks) {
  view(0, MPI_INT);
  int mine = me();
  MPI_Request request = MPI_REQUEST_NULL;
  if (me() != 0) MPI_Recv(nullptr, 0, MPI_INT, behind(), 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  MPI_File_iwrite_at_all(file, me(), &mine, 1, MPI_INT, &request);
  if (me() != last()) MPI_Send(nullptr, 0, MPI_INT, ahead(), 0, MPI_COMM_WORLD);
  MPI_Status status;
  EXPECT_EQ(MPI_Wait(&request, &status), MPI_SUCCESS);
  EXPECT_EQ(count_in(status), 1);
  EXPECT_EQ(contents(ranks()), counting(ranks()));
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
