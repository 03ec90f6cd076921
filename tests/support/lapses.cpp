// Breaches of the standard that an MPI lets pass, each with the result that its program expects.
// It runs those whose names begin with its argument. Rank 0 prints a line for each: its name, and
// "right", "wrong" or the error. It is for any number of ranks from 2 on.
#include <mpi.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <functional>
#include <numeric>
#include <string>
#include <vector>

namespace {

using Ints = std::vector<int>;

int me, ranks, ahead, behind;
std::string wanted, error;

// Keeps the first error. Returns whether there was none.
bool passes(int code) {
  std::array<char, MPI_MAX_ERROR_STRING> text{};
  int length = 0;
  MPI_Error_string(code, text.data(), &length);
  if (code != MPI_SUCCESS && error.empty()) error = text.data();
  return code == MPI_SUCCESS;
}

void lapse(const std::string& name, const std::function<bool()>& is_right) {
  if (!name.starts_with(wanted)) return;
  error.clear();
  int right = static_cast<int>(is_right());
  MPI_Allreduce(MPI_IN_PLACE, &right, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD);
  std::ranges::replace(error, '\n', ' ');
  const char* verdict = right != 0 ? "right" : "wrong";
  if (me == 0) std::printf("%s: %s\n", name.c_str(), error.empty() ? verdict : error.c_str());
}

Ints numbers_of(int rank, int count, int first = 0) {
  Ints numbers(count);
  std::iota(numbers.begin(), numbers.end(), 1000000 * rank + first);
  return numbers;
}

bool holds(const Ints& array, int place, const Ints& expected) {
  return std::equal(expected.begin(), expected.end(), array.begin() + place);
}

// `sloppy` is given a window of one int, and `put`, which writes to the next rank's. It returns
// whether that has been done, and may leave any epoch open.
void with_window(const std::string& name,
                 const std::function<bool(MPI_Win, const std::function<bool()>& put)>& sloppy) {
  lapse("open-mpi/" + name, [&] {
    int* own = nullptr;
    MPI_Win window = MPI_WIN_NULL;
    MPI_Win_allocate(sizeof(int), 1, MPI_INFO_NULL, MPI_COMM_WORLD, &own, &window);
    MPI_Win_set_errhandler(window, MPI_ERRORS_RETURN);
    *own = -1;
    MPI_Barrier(MPI_COMM_WORLD);
    const bool has_put = sloppy(
        window, [&] { return passes(MPI_Put(&me, 1, MPI_INT, ahead, 0, 1, MPI_INT, window)); });
    MPI_Barrier(MPI_COMM_WORLD);
    const bool is_right = *own == (has_put ? behind : -1);
    if (!is_right) error = "wrong";
    passes(MPI_Win_free(&window));
    return is_right;
  });
}

MPI_Group group_of(int rank) {
  MPI_Group world = MPI_GROUP_NULL, one = MPI_GROUP_NULL;
  MPI_Comm_group(MPI_COMM_WORLD, &world);
  MPI_Group_incl(world, 1, &rank, &one);
  return one;
}

void loose_epochs() {
  with_window("put in no epoch", [](MPI_Win, const auto& put) { return put(); });
  with_window("put after the last fence", [](MPI_Win window, const auto& put) {
    MPI_Win_fence(MPI_MODE_NOSUCCEED, window);
    return put();
  });
  with_window("put outside the group", [](MPI_Win window, const auto& put) {
    MPI_Win_start(MPI_GROUP_EMPTY, 0, window);
    const bool has_put = put();
    MPI_Win_complete(window);
    return has_put;
  });
  with_window("freed while locked", [](MPI_Win window, const auto& put) {
    MPI_Win_lock_all(0, window);
    return put() && passes(MPI_Win_flush_all(window));
  });
  with_window("freed while started", [](MPI_Win window, const auto&) {
    MPI_Win_post(group_of(behind), 0, window);
    MPI_Win_start(group_of(ahead), 0, window);
    return false;
  });
  with_window("fence inside a lock", [](MPI_Win window, const auto& put) {
    MPI_Win_lock_all(0, window);
    put();
    passes(MPI_Win_fence(0, window));
    return passes(MPI_Win_unlock_all(window));
  });
  with_window("lock and flush inside a fence", [](MPI_Win window, const auto& put) {
    MPI_Win_fence(0, window);
    put();
    if (passes(MPI_Win_flush(ahead, window)) &&
        passes(MPI_Win_lock(MPI_LOCK_SHARED, me, 0, window)))
      MPI_Win_unlock(me, window);
    return passes(MPI_Win_fence(0, window));
  });
  with_window("all locked, and unlocked one by one", [](MPI_Win window, const auto& put) {
    MPI_Win_lock_all(0, window);
    put();
    for (int rank = 0; rank < ranks; ++rank) passes(MPI_Win_unlock(rank, window));
    return error.empty() || passes(MPI_Win_unlock_all(window));
  });
  with_window("locked one by one, and all unlocked", [](MPI_Win window, const auto& put) {
    for (int rank = 0; rank < ranks; ++rank) MPI_Win_lock(MPI_LOCK_SHARED, rank, 0, window);
    put();
    return passes(MPI_Win_unlock_all(window)) || passes(MPI_Win_flush_all(window));
  });
}

void other_lapses_of_open_mpi() {
  lapse("open-mpi/uncommitted type in a gather", [] {
    MPI_Datatype two = MPI_DATATYPE_NULL;
    MPI_Type_contiguous(2, MPI_INT, &two);
    Ints all(2UL * ranks);
    passes(MPI_Allgather(numbers_of(me, 2).data(), 2, MPI_INT, all.data(), 1, two, MPI_COMM_WORLD));
    return holds(all, 2 * ahead, numbers_of(ahead, 2));
  });
  lapse("open-mpi/uncommitted resized type", [] {
    MPI_Datatype spaced = MPI_DATATYPE_NULL;
    MPI_Type_create_resized(MPI_INT, 0, 2 * sizeof(int), &spaced);
    Ints got(2);
    passes(MPI_Sendrecv(numbers_of(0, 4).data(), 2, spaced, ahead, 0, got.data(), 2, MPI_INT,
                        behind, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE));
    return got == Ints{0, 2};
  });
  lapse("open-mpi/short buffered send with no buffer", [] {
    int got = -1;
    if (passes(MPI_Bsend(&me, 1, MPI_INT, ahead, 0, MPI_COMM_WORLD)))
      MPI_Recv(&got, 1, MPI_INT, behind, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    return got == behind;
  });
  // Open MPI 5 refuses it.
  lapse("open-mpi 4/started again with no wait", [] {
    int got = -1;
    MPI_Request send = MPI_REQUEST_NULL;
    MPI_Send_init(&me, 1, MPI_INT, ahead, 0, MPI_COMM_WORLD, &send);
    for (int round = 0; round < 3 && passes(MPI_Start(&send)); ++round) {
      MPI_Recv(&got, 1, MPI_INT, behind, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
      MPI_Barrier(MPI_COMM_WORLD);
    }
    MPI_Wait(&send, MPI_STATUS_IGNORE);
    return got == behind;
  });
  lapse("open-mpi/one array in a scan", [] {
    Ints sums(2, 1);
    passes(MPI_Scan(sums.data(), sums.data(), 2, MPI_INT, MPI_SUM, MPI_COMM_WORLD));
    return sums == Ints(2, me + 1);
  });
  lapse("open-mpi/nothing in place", [] {
    return passes(MPI_Sendrecv(MPI_IN_PLACE, 0, MPI_INT, ahead, 0, nullptr, 0, MPI_INT, behind, 0,
                               MPI_COMM_WORLD, MPI_STATUS_IGNORE));
  });
}

void lapses_of_mpich() {
  lapse("mpich/negative colour", [] {
    MPI_Comm rest = MPI_COMM_NULL;
    int size = 0;
    if (passes(MPI_Comm_split(MPI_COMM_WORLD, -1 - me % 2, 0, &rest))) MPI_Comm_size(rest, &size);
    return size == (ranks + 1 - me % 2) / 2;
  });
  lapse("mpich/no items of an uncommitted type", [] {
    MPI_Datatype two = MPI_DATATYPE_NULL;
    MPI_Type_contiguous(2, MPI_INT, &two);
    return passes(MPI_Send(nullptr, 0, two, MPI_PROC_NULL, 0, MPI_COMM_WORLD));
  });
  lapse("mpich/part of an empty array", [] {
    const int none = 0;
    MPI_Datatype part = MPI_DATATYPE_NULL;
    return passes(MPI_Type_create_subarray(1, &none, &none, &none, MPI_ORDER_C, MPI_INT, &part));
  });
  // MPICH 4.0 crashes later.
  lapse("mpich 5/freed type of a kind", [] {
    MPI_Datatype real = MPI_DATATYPE_NULL;
    MPI_Type_create_f90_real(6, 30, &real);
    return passes(MPI_Type_free(&real));
  });
}

// Each call sends from the start of an array, and receives `shift` ints further on.
void overlapping_buffers(int count, int shift) {
  const auto shared = [&](const std::string& name, auto call, auto expected_at) {
    lapse("overlap/" + name + ", " + std::to_string(count) + " by " + std::to_string(shift), [&] {
      Ints array = numbers_of(me, (count + 1) * (ranks + 1));
      if (!passes(call(array.data(), array.data() + shift))) return false;
      for (int block = 0; block < ranks; ++block) {
        if (!holds(array, shift + block * count, expected_at(block))) return false;
      }
      return true;
    });
  };
  MPI_Comm world = MPI_COMM_WORLD;
  const auto transposed = [&](int block) { return numbers_of(block, count, me * count); };
  const auto gathered = [&](int block) { return numbers_of(block, count); };
  const auto only_first = [](const Ints& expected) {
    return [expected](int block) { return block == 0 ? expected : Ints(); };
  };
  shared(
      "alltoall",
      [&](int* from, int* to) {
        return MPI_Alltoall(from, count, MPI_INT, to, count, MPI_INT, world);
      },
      transposed);
  shared(
      "nonblocking alltoallv",
      [&](int* from, int* to) {
        const Ints counts(ranks, count);
        Ints offsets(ranks);
        std::exclusive_scan(counts.begin(), counts.end(), offsets.begin(), 0);
        MPI_Request request = MPI_REQUEST_NULL;
        const int code = MPI_Ialltoallv(from, counts.data(), offsets.data(), MPI_INT, to,
                                        counts.data(), offsets.data(), MPI_INT, world, &request);
        return code != MPI_SUCCESS ? code : MPI_Wait(&request, MPI_STATUS_IGNORE);
      },
      transposed);
  shared(
      "allgather",
      [&](int* from, int* to) {
        return MPI_Allgather(from, count, MPI_INT, to, count, MPI_INT, world);
      },
      gathered);
  shared(
      "sendrecv",
      [&](int* from, int* to) {
        return MPI_Sendrecv(from, count, MPI_INT, ahead, 0, to, count, MPI_INT, behind, 0, world,
                            MPI_STATUS_IGNORE);
      },
      only_first(numbers_of(behind, count)));
  shared(
      "neighbours",
      [&](int* from, int* to) {
        MPI_Comm ring = MPI_COMM_NULL;
        MPI_Dist_graph_create_adjacent(world, 1, &behind, &ranks, 1, &ahead, &ranks, MPI_INFO_NULL,
                                       0, &ring);
        const int code = MPI_Neighbor_alltoall(from, count, MPI_INT, to, count, MPI_INT, ring);
        MPI_Comm_free(&ring);
        return code;
      },
      only_first(numbers_of(behind, count)));
  if (shift != 0) {
    shared(
        "allreduce",
        [&](int* from, int* to) { return MPI_Allreduce(from, to, count, MPI_INT, MPI_MAX, world); },
        only_first(numbers_of(ranks - 1, count)));
    shared(
        "scan",
        [&](int* from, int* to) { return MPI_Scan(from, to, count, MPI_INT, MPI_MIN, world); },
        only_first(numbers_of(0, count)));
  }
  // Only one rank would refuse these, and the others would wait for it.
  if (wanted != "overlap") return;
  const int root = ranks - 1;
  shared(
      "gather",
      [&](int* from, int* to) {
        return MPI_Gather(from, count, MPI_INT, to, count, MPI_INT, root, world);
      },
      [&](int block) { return me == root ? gathered(block) : Ints(); });
  shared(
      "scatter",
      [&](int* from, int* to) {
        return MPI_Scatter(from, count, MPI_INT, to, count, MPI_INT, root, world);
      },
      only_first(numbers_of(root, count, me * count)));
  shared(
      "put within the own window",
      [&](int* from, int* to) {
        MPI_Win window = MPI_WIN_NULL;
        MPI_Win_create(to, count * MPI_Aint{sizeof(int)}, 1, MPI_INFO_NULL, world, &window);
        MPI_Win_fence(0, window);
        MPI_Put(from, count, MPI_INT, me, 0, count, MPI_INT, window);
        MPI_Win_fence(0, window);
        return MPI_Win_free(&window);
      },
      only_first(numbers_of(me, count)));
  const int partner = (me ^ 1) < ranks ? me ^ 1 : me;
  shared(
      "fetch and replace",
      [&](int* from, int* to) {
        Ints exposed = numbers_of(me, count, 7);
        MPI_Win window = MPI_WIN_NULL;
        MPI_Win_create(exposed.data(), count * MPI_Aint{sizeof(int)}, 1, MPI_INFO_NULL, world,
                       &window);
        MPI_Win_fence(0, window);
        MPI_Get_accumulate(from, count, MPI_INT, to, count, MPI_INT, partner, 0, count, MPI_INT,
                           MPI_REPLACE, window);
        MPI_Win_fence(0, window);
        MPI_Win_free(&window);
        return exposed == numbers_of(partner, count) ? MPI_SUCCESS : MPI_ERR_OTHER;
      },
      only_first(numbers_of(partner, count, 7)));
}

void columns_of_one_array() {
  lapse("legal/columns of one array", [] {
    MPI_Datatype column = MPI_DATATYPE_NULL;
    MPI_Type_vector(100, 1, 2, MPI_INT, &column);
    MPI_Type_commit(&column);
    Ints array = numbers_of(me, 200);
    passes(MPI_Sendrecv(array.data(), 1, column, ahead, 0, &array[1], 1, column, behind, 0,
                        MPI_COMM_WORLD, MPI_STATUS_IGNORE));
    return array[199] == numbers_of(behind, 200)[198];
  });
}

}  // namespace

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  wanted = argv[1];
  MPI_Comm_rank(MPI_COMM_WORLD, &me);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  ahead = (me + 1) % ranks;
  behind = (me + ranks - 1) % ranks;
  for (MPI_Comm comm : {MPI_COMM_WORLD, MPI_COMM_SELF})
    MPI_Comm_set_errhandler(comm, MPI_ERRORS_RETURN);
  loose_epochs();
  other_lapses_of_open_mpi();
  lapses_of_mpich();
  for (const int count : {4, 100000}) {
    for (const int shift : {0, 3}) overlapping_buffers(count, shift);
  }
  columns_of_one_array();
  return MPI_Finalize();
}
