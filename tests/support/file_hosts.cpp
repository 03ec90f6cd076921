// Uses files from ranks on different hosts, and prints each thing that is wrong.
//
//   file_hosts data     Writes and reads in every way. It leaves the files "all" and "self".
//   file_hosts apart    Each rank opens "staged" on its own, and writes its part.
//   file_hosts early    Each rank reads "staged" on its own, and then rank 0 writes it.
//   file_hosts late     The same in the other order.
//   file_hosts synced   The same, but the files are open throughout.
//   file_hosts common   All write "staged" together, and then each reads it on its own.
//   file_hosts reader   Reads "staged" through one opening while another writes it.
//   file_hosts renamed  Renames "staged" before it closes it.
//   file_hosts tick     Changes "staged" on rank 0 within the clock tick of the last write.
//   file_hosts threads  Writes "staged" from two threads, through one pointer.
//   file_hosts names    Opens files that another rank has just made, renamed or deleted.
#include <mpi.h>

#include <algorithm>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <functional>
#include <numeric>
#include <string>
#include <string_view>
#include <thread>
#include <vector>

namespace {

using Ints = std::vector<int>;

// The ranks' parts share pages.
constexpr int count = 300;
constexpr MPI_Offset part_bytes = count * sizeof(int);
constexpr int anew = MPI_MODE_CREATE | MPI_MODE_WRONLY, both_ways = MPI_MODE_CREATE | MPI_MODE_RDWR;
int rank = 0, size = 0, faults = 0;

void expect(bool holds, std::string_view what) {
  if (holds) return;
  std::printf("rank %d is wrong: %s\n", rank, std::string(what).c_str());
  ++faults;
}

Ints counting(int length, int first) {
  Ints numbers(length);
  std::iota(numbers.begin(), numbers.end(), first);
  return numbers;
}

MPI_File open_file(const std::string& name, int mode, MPI_Comm comm = MPI_COMM_WORLD) {
  MPI_File file = MPI_FILE_NULL;
  MPI_File_open(comm, name.c_str(), mode, MPI_INFO_NULL, &file);
  return file;
}

// Each rank sees every `size`th number, from the `first`.
void view_comb(MPI_File file, int first) {
  MPI_Datatype tooth = MPI_DATATYPE_NULL;
  MPI_Type_create_resized(MPI_INT, 0, 4L * size, &tooth);
  MPI_Type_commit(&tooth);
  MPI_File_set_view(file, 4L * first, MPI_INT, tooth, "native", MPI_INFO_NULL);
  MPI_Type_free(&tooth);
}

Ints read_all_of(MPI_File file) {
  Ints all(2 * count * size);
  MPI_Status status;
  int length = 0;
  MPI_File_read_at(file, 0, all.data(), static_cast<int>(all.size()), MPI_INT, &status);
  MPI_Get_count(&status, MPI_INT, &length);
  all.resize(length);
  return all;
}

Ints contents(const std::string& name) {
  MPI_File file = open_file(name, MPI_MODE_RDONLY);
  Ints all = read_all_of(file);
  MPI_File_close(&file);
  return all;
}

void settle(MPI_File file) {
  MPI_File_sync(file);
  MPI_Barrier(MPI_COMM_WORLD);
  MPI_File_sync(file);
}

void write_part(MPI_File file, int first) {
  MPI_File_write_at(file, rank * part_bytes, counting(count, first + rank * count).data(), count,
                    MPI_INT, MPI_STATUS_IGNORE);
}

// Into a new file, and then over what all have read.
void try_writing(const std::string& name, const std::function<void(MPI_File, Ints&)>& write) {
  for (const int first : {1000, 1}) {
    MPI_File file = open_file(name, anew);
    Ints part = counting(count, first + rank * count);
    write(file, part);
    MPI_File_close(&file);
    Ints all = contents(name);
    if (name == "shared") std::ranges::sort(all);
    expect(all == counting(count * size, first), name);
  }
}

void try_ways_of_writing() {
  MPI_Status* const ignore = MPI_STATUS_IGNORE;
  try_writing("all", [=](MPI_File file, Ints& part) {
    MPI_File_write_at_all(file, rank * part_bytes, part.data(), count, MPI_INT, ignore);
  });
  try_writing("later", [=](MPI_File file, Ints& part) {
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_File_iwrite_at(file, rank * part_bytes, part.data(), count, MPI_INT, &request);
    MPI_Wait(&request, ignore);
  });
  try_writing("ordered", [=](MPI_File file, Ints& part) {
    MPI_File_write_ordered(file, part.data(), count, MPI_INT, ignore);
  });
  try_writing("shared", [=](MPI_File file, Ints& part) {
    for (int i = 0; i < count; i += count / 5)
      MPI_File_write_shared(file, &part[i], count / 5, MPI_INT, ignore);
  });
  try_writing("comb", [=](MPI_File file, Ints& part) {
    const int first = part[0] - rank * count;
    for (int i = 0; i < count; ++i) part[i] = first + i * size + rank;
    view_comb(file, rank);
    MPI_File_write(file, part.data(), 10, MPI_INT, ignore);
    MPI_File_write_all(file, &part[10], count - 10, MPI_INT, ignore);
  });
  MPI_File file = open_file("comb", MPI_MODE_RDONLY);
  Ints teeth(count);
  view_comb(file, rank);
  MPI_File_read(file, teeth.data(), count, MPI_INT, ignore);
  for (int i = 0; i < count; ++i) teeth[i] -= i * size;
  expect(teeth == Ints(count, 1 + rank), "reading through a view");
  MPI_File_close(&file);
}

void try_sync_and_sizes() {
  MPI_File file = open_file("log", both_ways);
  const auto has_size = [&file](MPI_Offset wanted) {
    MPI_Offset bytes = -1;
    MPI_File_get_size(file, &bytes);
    MPI_Barrier(MPI_COMM_WORLD);
    return bytes == wanted;
  };
  for (const int first : {1, 2}) {
    write_part(file, first);
    settle(file);
    expect(has_size(size * part_bytes), "the size after sync, barrier, sync");
    expect(read_all_of(file) == counting(count * size, first), "sync, barrier, sync");
    settle(file);
  }
  MPI_File_set_size(file, 8);
  expect(has_size(8), "the size after shrinking");
  MPI_File_close(&file);
  file = open_file("log", MPI_MODE_WRONLY);
  MPI_File_preallocate(file, 16);
  expect(has_size(16), "the size after preallocating");
  MPI_File_close(&file);
  file = open_file("log", MPI_MODE_WRONLY | MPI_MODE_APPEND);
  MPI_File_write_ordered(file, &size, rank == size - 1 ? 1 : 0, MPI_INT, MPI_STATUS_IGNORE);
  MPI_File_close(&file);
  expect(contents("log") == Ints{2, 3, 0, 0, size}, "shrinking, preallocating and appending");
}

void try_atomic_mode() {
  MPI_File file = open_file("atomic", both_ways | MPI_MODE_DELETE_ON_CLOSE);
  view_comb(file, 0);
  MPI_File_set_atomicity(file, 1);
  for (int round = 0; round < 5; ++round) {
    Ints numbers(20, round * size + rank);
    MPI_Barrier(MPI_COMM_WORLD);
    MPI_File_write_at(file, 0, numbers.data(), 20, MPI_INT, MPI_STATUS_IGNORE);
    MPI_File_read_at(file, 0, numbers.data(), 20, MPI_INT, MPI_STATUS_IGNORE);
    expect(numbers == Ints(20, numbers[0]) && numbers[0] >= round * size, "atomic mode");
  }
  MPI_File_close(&file);
}

void try_separate_openings(const std::string& name) {
  MPI_File file = open_file(name, both_ways, MPI_COMM_SELF);
  read_all_of(file);
  MPI_Barrier(MPI_COMM_WORLD);
  write_part(file, 1);
  MPI_Barrier(MPI_COMM_WORLD);
  MPI_File_close(&file);
}

void try_separate_readers(std::string_view order) {
  const bool is_common = order == "common", writes = is_common || rank == 0;
  MPI_File reader = MPI_FILE_NULL, writer = MPI_FILE_NULL;
  const auto open_reader = [&] { reader = open_file("staged", MPI_MODE_RDONLY, MPI_COMM_SELF); };
  if (order == "early" || order == "synced") open_reader();
  if (order == "early") expect(read_all_of(reader).at(0) == 0, "reading before a write");
  MPI_Barrier(MPI_COMM_WORLD);
  if (writes) {
    writer = open_file("staged", anew, is_common ? MPI_COMM_WORLD : MPI_COMM_SELF);
    write_part(writer, 1);
    order == "synced" ? MPI_File_sync(writer) : MPI_File_close(&writer);
  }
  MPI_Barrier(MPI_COMM_WORLD);
  if (order != "early") {
    reader == MPI_FILE_NULL ? open_reader() : void(MPI_File_sync(reader));
    expect(read_all_of(reader).at(0) == 1, "reading after a write");
  }
  MPI_File_close(&reader);
  if (writer != MPI_FILE_NULL) MPI_File_close(&writer);
}

void try_reader_beside_writer() {
  MPI_File reader = open_file("staged", MPI_MODE_RDONLY), writer = open_file("staged", anew);
  write_part(writer, 1);
  MPI_File_sync(writer);
  MPI_Barrier(MPI_COMM_WORLD);
  MPI_File_sync(reader);
  expect(read_all_of(reader) == counting(count * size, 1), "reading beside a writer");
  MPI_File_close(&reader);
  MPI_File_close(&writer);
}

void try_renaming_before_closing() {
  MPI_File file = open_file("staged", anew);
  write_part(file, 1);
  if (rank == 0) std::filesystem::rename("staged", "final");
  MPI_File_close(&file);
  expect(contents("final") == counting(count * size, 1), "a file renamed while open");
}

void try_change_within_a_tick() {
  MPI_File file = open_file("staged", anew);
  write_part(file, 1);
  settle(file);
  const auto tick = std::filesystem::last_write_time("staged");
  MPI_File_close(&file);
  Ints wanted = counting(count * size, 1);
  wanted[0] = -1;
  if (rank == 0) {
    std::fstream("staged").write(reinterpret_cast<const char*>(wanted.data()), sizeof(int));
    std::filesystem::last_write_time("staged", tick);
  }
  expect(contents("staged") == wanted, "a header written within the same tick");
}

void try_threads() {
  MPI_File file = open_file("staged", anew);
  MPI_File_seek(file, rank * part_bytes, MPI_SEEK_SET);
  const auto write_half = [file] {
    for (int i = 0; i < count / 2; ++i) MPI_File_write(file, &size, 1, MPI_INT, MPI_STATUS_IGNORE);
  };
  std::thread other(write_half);
  write_half();
  other.join();
  MPI_File_close(&file);
  expect(contents("staged") == Ints(count * size, size), "threads that share a pointer");
}

// All ranks have looked for the name before one of them changes what it leads to.
void after_looking(const std::string& name, int actor, const std::function<void()>& change) {
  std::error_code ignored;
  static_cast<void>(std::filesystem::exists(name, ignored));
  MPI_Barrier(MPI_COMM_WORLD);
  if (rank == actor) change();
  MPI_Barrier(MPI_COMM_WORLD);
}

void try_names(int actor) {
  const std::string folder = "by" + std::to_string(actor), name = folder + "/restart";
  const auto store = [&name](int number) {
    std::ofstream(name).write(reinterpret_cast<const char*>(&number), sizeof number);
  };
  after_looking(name, actor, [&] {
    std::filesystem::create_directory(folder);
    store(7);
  });
  expect(contents(name) == Ints{7}, "a new folder");

  after_looking(name, actor, [&] { std::filesystem::rename(name, name + ".old"); });
  MPI_File file = open_file(name, anew);
  write_part(file, 1);
  MPI_File_close(&file);
  expect(contents(name) == counting(count * size, 1), "the name of a renamed file");
  expect(contents(name + ".old") == Ints{7}, "a renamed file");

  after_looking(name, actor, [&] { MPI_File_delete(name.c_str(), MPI_INFO_NULL); });
  after_looking(name, actor, [&] { store(8); });
  after_looking(name, size - 1 - actor, [&] { MPI_File_delete(name.c_str(), MPI_INFO_NULL); });
  file = open_file(name, anew | MPI_MODE_EXCL);
  MPI_File_close(&file);
  expect(contents(name).empty(), "the name of a deleted file");
}

}  // namespace

int main(int argc, char** argv) {
  int level =
      argc > 1 && std::string_view(argv[1]) == "threads" ? MPI_THREAD_MULTIPLE : MPI_THREAD_SINGLE;
  MPI_Init_thread(&argc, &argv, level, &level);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  MPI_File_set_errhandler(MPI_FILE_NULL, MPI_ERRORS_ARE_FATAL);
  for (const std::string_view task : std::vector<std::string_view>(argv + 1, argv + argc)) {
    if (task == "data") {
      try_ways_of_writing();
      try_sync_and_sizes();
      try_atomic_mode();
      try_separate_openings("self");
    } else if (task == "apart") {
      try_separate_openings("staged");
    } else if (task == "early" || task == "late" || task == "synced" || task == "common") {
      try_separate_readers(task);
    } else if (task == "reader") {
      try_reader_beside_writer();
    } else if (task == "renamed") {
      try_renaming_before_closing();
    } else if (task == "tick") {
      try_change_within_a_tick();
    } else if (task == "threads") {
      try_threads();
    } else {
      try_names(0);
      try_names(size - 1);
    }
  }
  MPI_Finalize();
  return faults != 0 ? 1 : 0;
}
