/* Uses a window as its argument says. */
#include <dirent.h>
#include <mpi.h>
#include <stdio.h>
#include <string.h>

static int rank, size;

static int count_threads(void) {
  int count = -2;
  DIR* threads = opendir("/proc/self/task");
  if (threads == NULL) return -1;
  while (readdir(threads) != NULL) ++count;
  closedir(threads);
  return count;
}

/* The last rank never releases its lock on rank 1, and rank 0 asks for it. */
static void keep_lock(MPI_Win window) {
  if (rank == size - 1) MPI_Win_lock(MPI_LOCK_EXCLUSIVE, 1, 0, window);
  MPI_Barrier(MPI_COMM_WORLD);
  if (rank == 0) MPI_Win_lock(MPI_LOCK_SHARED, 1, 0, window);
  MPI_Barrier(MPI_COMM_WORLD);
}

static void put_and_get(MPI_Win window) {
  static char data[3000];
  MPI_Win_fence(0, window);
  if (rank == 0) MPI_Put(data, 1000, MPI_CHAR, 1, 0, 1000, MPI_CHAR, window);
  if (rank == 0) MPI_Get(data + 1000, 2000, MPI_CHAR, 2, 0, 2000, MPI_CHAR, window);
  MPI_Win_fence(0, window);
}

/* Prints the last byte of the next rank's part, read by a plain load. */
static void load(MPI_Win window, char* base, MPI_Aint bytes) {
  int unit = 0;
  memset(base, rank + 1, bytes);
  MPI_Win_fence(0, window);
  MPI_Win_shared_query(window, (rank + 1) % size, &bytes, &unit, &base);
  printf("%d\n", base[bytes - 1]);
}

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  const int threads = count_threads();
  const MPI_Aint bytes = strcmp(argv[1], "load") == 0 ? 50 << 20 : 4096;
  char* base = NULL;
  MPI_Win window;
  MPI_Win_allocate(bytes, 1, MPI_INFO_NULL, MPI_COMM_WORLD, &base, &window);
  MPI_Win_set_name(window, "field");
  if (strcmp(argv[1], "threads") == 0 && rank == 0) printf("%d %d\n", threads, count_threads());
  if (strcmp(argv[1], "keep-lock") == 0) keep_lock(window);
  if (strcmp(argv[1], "traffic") == 0) put_and_get(window);
  if (strcmp(argv[1], "load") == 0) load(window, base, bytes);
  if (strcmp(argv[1], "no-epoch") == 0 && rank == 0)
    MPI_Put(base, 8, MPI_CHAR, 1, 16, 8, MPI_CHAR, window);
  if (strcmp(argv[1], "no-free") != 0) MPI_Win_free(&window);
  return MPI_Finalize();
}
