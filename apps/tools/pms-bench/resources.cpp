#include "resources.hpp"

#include <algorithm>
#include <chrono>
#include <ctime>
#include <fstream>
#include <stdexcept>
#include <string>
#include <thread>

#include "exchanges.hpp"

namespace bench {
namespace {

double mebibytes_in(const std::string& file, const std::string& field) {
  std::ifstream figures("/proc/self/" + file);
  double kibibytes = 0;
  for (std::string word; figures >> word;) {
    if (word == field + ":" && figures >> kibibytes) return kibibytes / 1024;
  }
  throw std::runtime_error("this system does not report " + field + " in /proc/self/" + file);
}

}  // namespace

double idle_percent_of_a_core(const Torus& torus) {
  constexpr std::chrono::seconds wait{1};
  MPI_Barrier(torus.comm);
  const std::clock_t start = std::clock();
  if (torus.rank == 0) std::this_thread::sleep_for(wait);
  int word = 0;
  MPI_Bcast(&word, 1, MPI_INT, 0, torus.comm);
  const double seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
  return torus.over_all(100 * seconds / wait.count(), MPI_MAX);
}

double flood_mebibytes(const Torus& torus) {
  const int senders = torus.size - 1;
  const int messages_each = 4000000 / senders;
  MPI_Barrier(torus.comm);
  const double before = mebibytes_in("status", "VmRSS");
  double word = 0;
  if (torus.rank == 0) {
    // Probing for something else makes the library take in whatever comes.
    int found = 0;
    for (const double start = MPI_Wtime(); MPI_Wtime() < start + 2;) {
      MPI_Iprobe(0, 1, torus.comm, &found, MPI_STATUS_IGNORE);
    }
    for (int number = 0; number < messages_each * senders; ++number) {
      MPI_Recv(&word, 1, MPI_DOUBLE, MPI_ANY_SOURCE, 0, torus.comm, MPI_STATUS_IGNORE);
    }
  } else {
    for (int number = 0; number < messages_each; ++number) {
      MPI_Send(&word, 1, MPI_DOUBLE, 0, 0, torus.comm);
    }
  }
  MPI_Barrier(torus.comm);
  return torus.over_all(mebibytes_in("status", "VmHWM") - before, MPI_MAX);
}

double mebibytes_per_rank(const Torus& torus) {
  Payload faces(torus, 16384), words(torus, 8);
  for (int sweep = 0; sweep < 100; ++sweep) {
    find_pattern("halo-nb")->prepare(faces)();
    find_pattern("allreduce")->prepare(words)();
  }
  find_pattern("alltoall")->prepare(words)();
  MPI_Barrier(torus.comm);
  const double own = mebibytes_in("smaps_rollup", "Pss_Anon") +
                     mebibytes_in("smaps_rollup", "Pss_Shmem") + mebibytes_in("status", "VmPTE");
  return torus.over_all(own, MPI_SUM) / torus.size;
}

double percent_hidden(const Torus& torus, int bytes) {
  constexpr int turns = 31, interior_over_halo = 20;
  Payload payload(torus, bytes);
  const auto median_around = [&](const Operation& interior) {
    std::array<double, turns> seconds{};
    for (double& turn : seconds) {
      ++payload.step;
      turn = torus.over_all(halo_around(payload, interior), MPI_MAX);
    }
    std::sort(seconds.begin(), seconds.end());
    return seconds[turns / 2];
  };
  const double alone = median_around([] {});
  const std::chrono::duration<double> interior(interior_over_halo * alone);
  return 100 * (1 - median_around([interior] { std::this_thread::sleep_for(interior); }) / alone);
}

}  // namespace bench
