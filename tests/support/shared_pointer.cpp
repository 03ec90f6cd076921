// Uses the shared pointers of two openings of one file at once, and prints what the ranks got.
//
//   shared_pointer FILE read|write [SIGN]
//
// With SIGN, rank 0 stays outside MPI until the last rank has made a file of that name.
#include <mpi.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <fstream>
#include <numeric>
#include <string_view>
#include <vector>

namespace {

constexpr int turns = 50;
int rank = 0;
int size = 0;

// Whether the ranks hold, between them, each number from 0 on once.
bool are_all_there(const std::vector<int>& own) {
  std::vector<int> all(own.size() * size);
  std::vector<int> expected(all.size());
  const int count = static_cast<int>(own.size());
  MPI_Allgather(own.data(), count, MPI_INT, all.data(), count, MPI_INT, MPI_COMM_WORLD);
  std::ranges::sort(all);
  std::iota(expected.begin(), expected.end(), 0);
  return all == expected;
}

void wait_outside_mpi(const char* sign) {
  while (sign != nullptr && rank == 0 && access(sign, F_OK) != 0) usleep(1000);
}

void give(const char* sign) {
  if (sign != nullptr && rank == size - 1) std::ofstream(sign) << "done";
}

MPI_File open_as_ints(const char* path, int mode) {
  MPI_File file = MPI_FILE_NULL;
  MPI_File_open(MPI_COMM_WORLD, path, mode, MPI_INFO_NULL, &file);
  MPI_File_set_view(file, 0, MPI_INT, MPI_INT, "native", MPI_INFO_NULL);
  return file;
}

// Reads past the end move the pointer without touching the buffer, here by over 2^28 each.
bool leaps_add_up(MPI_File file) {
  constexpr int leap = 300'000'001;
  int untouched = 0;
  MPI_Offset end = 0;
  MPI_Offset position = 0;
  MPI_File_get_size(file, &end);
  MPI_File_seek_shared(file, 0, MPI_SEEK_END);
  MPI_File_read_shared(file, &untouched, leap, MPI_INT, MPI_STATUS_IGNORE);
  MPI_Barrier(MPI_COMM_WORLD);
  MPI_File_get_position_shared(file, &position);
  return position == end / 4 + MPI_Offset{leap} * size;
}

bool read_twice(const char* path, const char* sign) {
  std::array files{open_as_ints(path, MPI_MODE_RDONLY), open_as_ints(path, MPI_MODE_RDONLY)};
  std::array numbers{std::vector(turns + 1, -1), std::vector(turns + 1, -1)};
  wait_outside_mpi(sign);
  for (int turn = 0; turn < 2 * turns; ++turn)
    MPI_File_read_shared(files[turn % 2], &numbers[turn % 2][turn / 2], 1, MPI_INT,
                         MPI_STATUS_IGNORE);
  give(sign);
  bool good = true;
  for (const int i : {0, 1}) {
    MPI_File_read_ordered(files[i], &numbers[i].back(), 1, MPI_INT, MPI_STATUS_IGNORE);
    good &= are_all_there(numbers[i]) && numbers[i].back() == turns * size + rank;
    good &= leaps_add_up(files[i]);
    MPI_File_close(&files[i]);
  }
  return good;
}

void write_numbers(const char* path, const char* sign) {
  MPI_File file = open_as_ints(path, MPI_MODE_WRONLY);
  wait_outside_mpi(sign);
  for (int number = rank * turns; number < (rank + 1) * turns; ++number)
    MPI_File_write_shared(file, &number, 1, MPI_INT, MPI_STATUS_IGNORE);
  give(sign);
  MPI_File_close(&file);
}

}  // namespace

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  MPI_File_set_errhandler(MPI_FILE_NULL, MPI_ERRORS_ARE_FATAL);
  const char* sign = argc > 3 ? argv[3] : nullptr;
  if (std::string_view(argv[2]) == "write") {
    write_numbers(argv[1], sign);
  } else {
    std::puts(read_twice(argv[1], sign) ? "right" : "wrong");
  }
  return MPI_Finalize();
}
