// Traffic of which every word is checked.
//
//   traffic until FILE   Rounds of exchanges with changing partners, until the file exists. Rank 0
//   prints
//                        "running" early, a line "round" every tenth of a second, and at the end
//                        the longest round.
//   traffic stream N     Ranks 0 and 1 send each other N megabytes in all.
#include <mpi.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <string_view>
#include <thread>
#include <utility>
#include <vector>

namespace {

using namespace std::chrono_literals;

int rank = 0;
int size = 0;

std::uint64_t first_word(long exchange, int from) {
  return (static_cast<std::uint64_t>(exchange) * size + from + 1) * 0x9e3779b97f4a7c15;
}

// With one tag for all, a message that is lost, repeated or late shows as the wrong one.
void exchange(int step, int words) {
  static long number = 0;
  static std::vector<std::uint64_t> out;
  static std::vector<std::uint64_t> in;
  out.resize(words);
  in.resize(words);
  const int from = (rank + size - step) % size;
  const std::uint64_t own = first_word(++number, rank);
  for (int i = 0; i < words; ++i) out[i] = own + i;
  MPI_Sendrecv(out.data(), words, MPI_UINT64_T, (rank + step) % size, 0, in.data(), words,
               MPI_UINT64_T, from, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  const std::uint64_t expected = first_word(number, from);
  std::uint64_t wrong = 0;
  for (int i = 0; i < words; ++i) wrong |= in[i] ^ (expected + i);
  if (wrong == 0) return;
  std::fprintf(stderr, "rank %d: wrong data from rank %d in exchange %ld\n", rank, from, number);
  MPI_Abort(MPI_COMM_WORLD, 3);
}

void go_on_until(const char* file) {
  constexpr std::array lengths{1, 60, 1000, 9000, 40000};
  double before = MPI_Wtime();
  double last_line = before;
  double longest = 0;
  int stops = 0;
  for (int round = 0; stops == 0; ++round) {
    for (const int step : {1, size - 1, 1 + round % (size - 1)})
      exchange(step, lengths[round % lengths.size()]);
    int sees_file = rank == 0 && std::filesystem::exists(file) ? 1 : 0;
    MPI_Allreduce(&sees_file, &stops, 1, MPI_INT, MPI_MAX, MPI_COMM_WORLD);
    const double now = MPI_Wtime();
    longest = std::max(longest, now - std::exchange(before, now));
    if (rank == 0 && round == size) std::puts("running");
    if (rank == 0 && round > size && now - last_line > 0.1) {
      std::puts("round");
      last_line = now;
    }
    std::fflush(stdout);
    std::this_thread::sleep_for(1ms * size);
  }
  if (rank == 0) std::printf("all right; the longest round took %.1f s\n", longest);
}

void stream(long megabytes) {
  constexpr int words_in_a_megabyte = 125000;
  for (long sent = 0; sent < megabytes; sent += 2) exchange(1, words_in_a_megabyte);
  MPI_Barrier(MPI_COMM_WORLD);
  if (rank == 0) std::puts("all right");
}

}  // namespace

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  if (argc != 3 || size < 2) MPI_Abort(MPI_COMM_WORLD, 2);
  std::string_view(argv[1]) == "until" ? go_on_until(argv[2]) : stream(std::atol(argv[2]));
  MPI_Finalize();
}
