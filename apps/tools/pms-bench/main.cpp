// pms-bench uses plain MPI and C++17 alone, so that any MPI's compiler wrapper can build it.
#include <algorithm>
#include <charconv>
#include <cstdio>
#include <map>
#include <stdexcept>
#include <string>

#include "exchanges.hpp"
#include "resources.hpp"

namespace bench {
namespace {

constexpr const char* help = R"(Measures an MPI library on the exchanges that lattice codes make.

Usage: pmsrun -n RANKS pms-bench [--brief] [PATTERN[:BYTES] ...]
  pingpong        one way between ranks 0 and 1
  pingpong-far    the same between opposite points of the torus
  halo            MPI_Sendrecv in six directions on a 3-D torus
  halo-nb         the same with MPI_Irecv, MPI_Isend and MPI_Waitall
  halo-strided    the same as halo, with every fourth word of an array
  halo-put        the same with MPI_Put between fences
  allreduce, barrier, bcast, alltoall
  allreduce-nb    MPI_Iallreduce and MPI_Wait
  allreduce-init  a persistent allreduce, in a build for MPI-4
  idle            share of a core that a waiting rank uses
  flood           growth of memory under millions of small sends
  memory          memory per rank
  start           nothing, for timing a job from outside
BYTES is a multiple of 8, and 8 if left out. The output is CSV.
With --brief, a row takes a fifth of the time and is noisier.

Example: pmsrun -n 32 pms-bench halo:4096 allreduce
)";

const std::map<std::string, Exchanges::Exchange> exchanges{
    {"pingpong", &Exchanges::pingpong},
    {"halo", &Exchanges::halo},
    {"halo-nb", &Exchanges::halo_nonblocking},
    {"halo-strided", &Exchanges::halo_strided},
    {"allreduce", &Exchanges::allreduce},
    {"barrier", &Exchanges::barrier},
    {"bcast", &Exchanges::broadcast},
    {"alltoall", &Exchanges::all_to_all},
    {"pingpong-far", &Exchanges::pingpong_far},
    {"halo-put", &Exchanges::halo_put},
    {"allreduce-nb", &Exchanges::allreduce_nonblocking},
    {"allreduce-init", &Exchanges::allreduce_persistent}};

struct Resource {
  double (*measure)(const Torus&);
  const char* unit;
};
const std::map<std::string, Resource> resources{{"idle", {idle_percent_of_a_core, "%"}},
                                                {"flood", {flood_mebibytes, "MiB"}},
                                                {"memory", {mebibytes_per_rank, "MiB"}}};

struct Row {
  explicit Row(const std::string& text) : pattern(text.substr(0, text.find(':'))) {
    if (exchanges.count(pattern) + resources.count(pattern) == 0 && pattern != "start") {
      throw std::invalid_argument("there is no pattern '" + pattern + "'");
    }
    if (pattern == text) return;
    const char* end = text.data() + text.size();
    const auto parsed = std::from_chars(text.data() + pattern.size() + 1, end, bytes);
    if (parsed.ec != std::errc() || parsed.ptr != end || bytes < 8 || bytes % 8 != 0) {
      throw std::invalid_argument("the size in '" + text + "' must be a multiple of 8 below 2 GiB");
    }
  }

  std::string pattern;
  int bytes = 8;
};

void measure(const Torus& torus, const Row& row, double seconds) {
  const auto print = [&](int bytes, double value, const char* unit) {
    if (torus.rank != 0) return;
    std::printf("%s,%d,%d,%.3f,%s\n", row.pattern.c_str(), torus.size, bytes, value, unit);
    std::fflush(stdout);
  };
  if (const auto exchange = exchanges.find(row.pattern); exchange != exchanges.end()) {
    print(row.bytes, Exchanges(torus, row.bytes).microseconds_for(exchange->second, seconds), "us");
  } else if (const auto resource = resources.find(row.pattern); resource != resources.end()) {
    print(0, resource->second.measure(torus), resource->second.unit);
  }
}

void run(const Torus& torus, std::vector<std::string> arguments) {
  const auto print = [&](const char* text) {
    if (torus.rank == 0) std::fputs(text, stdout);
  };
  const auto given = [&](const char* option) {
    return std::find(arguments.begin(), arguments.end(), option) != arguments.end();
  };
  if (given("--help") || given("-h")) return print(help);
  if (given("--version")) return print("pms-bench (PMS-MPI) " PMS_VERSION "\n");
  const double seconds = given("--brief") ? 0.056 : 0.28;
  arguments.erase(std::remove(arguments.begin(), arguments.end(), "--brief"), arguments.end());
  if (arguments.empty()) {
    arguments = {"pingpong",   "pingpong:65536", "halo:512",           "halo:4096",
                 "halo:65536", "halo-nb:4096",   "halo-strided:65536", "allreduce",
                 "barrier",    "bcast:4096",     "alltoall:512"};
  }
  const std::vector<Row> rows(arguments.begin(), arguments.end());
  if (torus.size < 2) throw std::invalid_argument("it takes 2 ranks or more");
  print("pattern,ranks,bytes,value,unit\n");
  for (const Row& row : rows) measure(torus, row, seconds);
}

}  // namespace
}  // namespace bench

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  const bench::Torus torus;
  int status = 0;
  try {
    bench::run(torus, {argv + 1, argv + argc});
  } catch (const std::invalid_argument& error) {
    if (torus.rank == 0) std::fprintf(stderr, "pms-bench: %s; see --help\n", error.what());
    status = 2;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "pms-bench: rank %d: %s\n", torus.rank, error.what());
    MPI_Abort(MPI_COMM_WORLD, 1);
  }
  MPI_Finalize();
  return status;
}
