// Two ranks write the file "out" with a mistake, and ignore all errors, as most programs do.
// Rank 0 has the numbers 10, 11 and 12, and rank 1 has 20, 21 and 22.
//
//   file_mistakes MISTAKE
#include <mpi.h>

#include <array>
#include <string_view>

namespace {

int rank = 0;

MPI_Datatype committed(MPI_Datatype type) {
  MPI_Type_commit(&type);
  return type;
}

MPI_Datatype block_of(int length) {
  MPI_Datatype block = MPI_DATATYPE_NULL;
  MPI_Type_contiguous(length, MPI_INT, &block);
  return committed(block);
}

void write_with(std::string_view mistake, MPI_File file) {
  const std::array numbers{10 * rank + 10, 10 * rank + 11, 10 * rank + 12};
  const auto view = [file](MPI_Datatype unit, MPI_Datatype tile, const char* format = "native") {
    MPI_File_set_view(file, 8L * rank, unit, tile, format, MPI_INFO_NULL);
  };
  const auto write = [&](int count, int first = 0, MPI_Datatype type = MPI_INT) {
    MPI_File_write_all(file, &numbers[first], count, type, MPI_STATUS_IGNORE);
  };
  MPI_Datatype type = MPI_DATATYPE_NULL;
  if (mistake == "units_differ" || mistake == "empty_unit") {
    const int length = rank == 0 ? 2 : mistake == "empty_unit" ? 0 : 3;
    view(block_of(length), block_of(length));
    write(length);
  } else if (mistake == "units_differ_in_order") {
    MPI_File_set_view(file, 0, block_of(2 + rank), block_of(2 + rank), "native", MPI_INFO_NULL);
    MPI_File_write_ordered(file, numbers.data(), 2 + rank, MPI_INT, MPI_STATUS_IGNORE);
  } else if (mistake == "formats_differ") {
    view(MPI_INT, MPI_INT, rank == 0 ? "native" : "external32");
    write(2);
  } else if (mistake == "empty_view") {
    view(MPI_INT, block_of(rank == 0 ? 2 : 0));
    write(2);
  } else if (mistake == "no_extent") {
    MPI_Type_create_resized(block_of(2), 0, 0, &type);
    view(MPI_INT, committed(type));
    write(2);
  } else if (mistake == "part_of_unit") {
    view(MPI_DOUBLE, MPI_DOUBLE);
    write(1);
    write(1, 1);
  } else if (mistake == "tile_is_less_than_unit") {
    view(MPI_INT, MPI_BYTE);
    write(2);
  } else if (mistake == "tile_starts_early") {
    const int before = -1;
    MPI_Type_create_indexed_block(1, 2, &before, MPI_INT, &type);
    MPI_File_set_view(file, 8L * rank + 4, MPI_INT, committed(type), "native", MPI_INFO_NULL);
    write(2);
  } else if (mistake == "seeks_differ") {
    MPI_File_seek_shared(file, 4 + rank, MPI_SEEK_SET);
    MPI_File_write_ordered(file, numbers.data(), 2, MPI_INT, MPI_STATUS_IGNORE);
  } else if (mistake == "pack_by_other_name") {
    int packed = 0, position = 0;
    MPI_Aint end = 0;
    MPI_Pack_external("native", numbers.data(), 1, MPI_INT, &packed, 4, &end);
    MPI_Unpack(numbers.data(), 0, &position, &packed, 1, MPI_INT, MPI_COMM_WORLD);
    MPI_File_write_ordered(file, &packed, 1, MPI_INT, MPI_STATUS_IGNORE);
  } else if (mistake == "no_type") {
    write(rank == 0 ? 2 : 0, 0, rank == 0 ? MPI_INT : MPI_DATATYPE_NULL);
  } else if (mistake == "idle_position") {
    MPI_File_write_at_all(file, -8L * rank, numbers.data(), rank == 0 ? 2 : 0, MPI_INT,
                          MPI_STATUS_IGNORE);
  } else if (mistake == "refused_view") {
    view(MPI_INT, MPI_INT);
    write(1);
    view(MPI_INT, MPI_INT, rank == 0 ? "native" : "xdr");
    write(1, 1);
    MPI_File_write_at(file, 0, &numbers[2], 1, MPI_INT, MPI_STATUS_IGNORE);
    MPI_File_write_shared(file, &numbers[2], 1, MPI_INT, MPI_STATUS_IGNORE);
  } else {
    MPI_File_write_at_all(file, 8L * rank, numbers.data(), 2, MPI_INT, MPI_STATUS_IGNORE);
  }
}

}  // namespace

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  const std::string_view mistake = argv[1];
  int mode = mistake == "one_reads_too" && rank == 1 ? MPI_MODE_RDWR : MPI_MODE_WRONLY;
  if (mistake != "one_creates" || rank == 0) mode |= MPI_MODE_CREATE;
  if (mistake == "unknown_mode") mode |= 1 << 20;
  if (mistake == "sequential") mode |= MPI_MODE_SEQUENTIAL;
  MPI_File file = MPI_FILE_NULL;
  MPI_File_open(MPI_COMM_WORLD, mistake == "names_differ" && rank == 1 ? "other" : "out", mode,
                MPI_INFO_NULL, &file);
  write_with(mistake, file);
  MPI_File_close(&file);
  return MPI_Finalize();
}
