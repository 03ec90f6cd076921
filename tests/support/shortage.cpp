// An MPI program that runs short of something: shortage STEP...
#include <fcntl.h>
#include <mpi.h>
#include <sys/resource.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <functional>
#include <map>
#include <string>

namespace {

int rank = 0;
MPI_Aint bytes = 4096;
void* volatile taken = nullptr;

void limit(int resource, rlim_t most) {
  const rlimit lowered{most, most};
  if (setrlimit(resource, &lowered) != 0) std::abort();
}

// That leaves no room for a thread's stack.
void limit_address_space() {
  rlim_t pages = 0;
  std::ifstream("/proc/self/statm") >> pages;
  limit(RLIMIT_AS, pages * getpagesize() + 512 * 1024UL);
}

void take_all_memory() {
  for (std::size_t size = 4096; size != 0; size -= 8) {
    while (void* block = std::malloc(size)) taken = block;
  }
}

// Leaves bytes in a stream whose pipe is full, or has no reader.
void write_to_pipe(bool has_reader) {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_NONBLOCK) != 0) std::abort();
  while (write(ends[1], &rank, sizeof rank) > 0) continue;
  fcntl(ends[1], F_SETFL, 0);
  if (!has_reader) close(ends[0]);
  std::fputs("stuck", fdopen(ends[1], "w"));
}

void tell(int code) {
  std::array<char, MPI_MAX_ERROR_STRING> text{};
  int length = 0;
  MPI_Error_string(code, text.data(), &length);
  if (code != MPI_SUCCESS) std::printf("%d %s\n", code, text.data());
}

// Prints the last byte of the next rank's part, read by a plain load.
void use_window(decltype(&MPI_Win_allocate) allocate) {
  MPI_Comm host = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &host);
  char* base = nullptr;
  MPI_Win window = MPI_WIN_NULL;
  const int code = allocate(bytes, 1, MPI_INFO_NULL, host, &base, &window);
  if (code != MPI_SUCCESS) return tell(code);
  int own = 0, size = 0, unit = 0;
  MPI_Comm_rank(host, &own);
  MPI_Comm_size(host, &size);
  base[bytes - 1] = static_cast<char>(rank);
  MPI_Win_fence(0, window);
  MPI_Aint its_bytes = 0;
  MPI_Win_shared_query(window, (own + 1) % size, &its_bytes, &unit, &base);
  std::printf("%d sees %d\n", rank, base[its_bytes - 1]);
  MPI_Win_free(&window);
}

void allocate_memory() {
  void* start = nullptr;
  tell(MPI_Alloc_mem(bytes, MPI_INFO_NULL, &start));
}

void split_by_package() {
  MPI_Info info = MPI_INFO_NULL;
  MPI_Info_create(&info);
  MPI_Info_set(info, "mpi_hw_resource_type", "Package");
  MPI_Comm package = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_HW_GUIDED, 0, info, &package);
}

const std::map<std::string, std::function<void()>, std::less<>> steps{
    {"no-threads", limit_address_space},
    {"no-memory", [] { limit_address_space(), take_all_memory(); }},
    {"take-memory-again", take_all_memory},
    {"no-descriptors", [] { limit(RLIMIT_NOFILE, 0); }},
    {"no-file-space", [] { std::fputs("lost", std::tmpfile()), limit(RLIMIT_FSIZE, 0); }},
    {"full-pipe", [] { write_to_pipe(true); }},
    {"broken-pipe", [] { std::signal(SIGPIPE, SIG_DFL), write_to_pipe(false); }},
    {"errors-return", [] { MPI_Comm_set_errhandler(MPI_COMM_WORLD, MPI_ERRORS_RETURN); }},
    {"abort", [] { rank == 0 ? MPI_Abort(MPI_COMM_WORLD, 7) : pause(); }},
    {"error", [] { tell(MPI_Send(nullptr, 0, MPI_INT, 99, 0, MPI_COMM_WORLD)); }},
    {"shared-window", [] { use_window(MPI_Win_allocate_shared); }},
    {"allocated-window", [] { use_window(MPI_Win_allocate); }},
    {"alloc-mem", allocate_memory},
    {"split-by-package", split_by_package},
    {"await-input",
     [] { MPI_Barrier(MPI_COMM_WORLD), std::printf("%d\n", getpid()), std::getchar(); }},
};

}  // namespace

// A number among the steps sets the size of what is allocated.
int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  for (int word = 1; word < argc; ++word) {
    const auto step = steps.find(argv[word]);
    step != steps.end() ? step->second() : void(bytes = std::stol(argv[word]));
  }
  return MPI_Finalize();
}
