// pms-bench uses plain MPI and C++17 alone, so that any MPI's compiler wrapper can build it.
#include <algorithm>
#include <charconv>
#include <cstdio>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>

#include "resources.hpp"
#include "stopwatch.hpp"

namespace bench {
namespace {

void print_help() {
  std::puts(R"(Measures an MPI library on the exchanges that lattice codes make.

Usage: pmsrun -n RANKS pms-bench [OPTION ...] [PATTERN[:BYTES] ...])");
  for (const Pattern& pattern : patterns())
    std::printf("  %-17s%s\n", pattern.name, pattern.summary);
  std::puts(R"(  overlap          share of halo-nb that is hidden while the ranks are away
  idle             share of a core that a waiting rank uses
  flood            growth of memory under millions of small sends
  memory           memory per rank
  start            nothing, for timing a job from outside
BYTES is a multiple of 8, and 8 if left out. A collective has that many for
each rank or pair. If a pattern needs threads, all run at its thread level.

Options:
  --brief          a row takes a fifth of the time, and is noisier
  --glance         the same with a fifteenth
  --untouched      do not rewrite and check the data at each repeat
  --distance       on 2 ranks, add a column with the nanoseconds that a cache
                   line takes from one core to the other

The output is CSV. Example: pmsrun -n 32 pms-bench halo:4096 allreduce)");
}

struct Resource {
  double (*measure)(const Torus&);
  const char* unit;
};
const std::map<std::string, Resource> resources{{"idle", {idle_percent_of_a_core, "%"}},
                                                {"flood", {flood_mebibytes, "MiB"}},
                                                {"memory", {mebibytes_per_rank, "MiB"}}};

struct Row {
  explicit Row(const std::string& text) : pattern(text.substr(0, text.find(':'))) {
    if (find_pattern(pattern) == nullptr && resources.count(pattern) == 0 && pattern != "start" &&
        pattern != "overlap") {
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

struct Method {
  double seconds;
  bool touches_data;
  std::optional<CoreDistance> distance;
};

void measure(const Torus& torus, const Row& row, Method& method) {
  const auto print = [&](int bytes, Figure figure, const char* unit) {
    if (torus.rank != 0) return;
    std::printf("%s,%d,%d,%.3f,%s", row.pattern.c_str(), torus.size, bytes, figure.value, unit);
    if (method.distance) std::printf(",%.0f", figure.line_nanoseconds);
    std::puts("");
    std::fflush(stdout);
  };
  if (const Pattern* pattern = find_pattern(row.pattern)) {
    Payload payload(torus, row.bytes, method.touches_data);
    print(row.bytes,
          microseconds_for(payload, pattern->prepare(payload), method.seconds,
                           method.distance ? &*method.distance : nullptr),
          "us");
  } else if (const auto resource = resources.find(row.pattern); resource != resources.end()) {
    print(0, {resource->second.measure(torus)}, resource->second.unit);
  } else if (row.pattern == "overlap") {
    print(row.bytes, {percent_hidden(torus, row.bytes)}, "hid%");
  }
}

bool needs_threads(const std::vector<std::string>& arguments) {
  return std::any_of(arguments.begin(), arguments.end(), [](const std::string& argument) {
    const Pattern* pattern = find_pattern(argument.substr(0, argument.find(':')));
    return pattern != nullptr && pattern->needs_threads;
  });
}

void run(const Torus& torus, std::vector<std::string> arguments) {
  const auto print = [&](const char* text) {
    if (torus.rank == 0) std::fputs(text, stdout);
  };
  const auto given = [&](const char* option) {
    const std::size_t before = arguments.size();
    arguments.erase(std::remove(arguments.begin(), arguments.end(), option), arguments.end());
    return arguments.size() != before;
  };
  if (given("--help") || given("-h")) return torus.rank == 0 ? print_help() : void();
  if (given("--version")) return print("pms-bench (PMS-MPI) " PMS_VERSION "\n");
  const bool is_brief = given("--brief"), is_glance = given("--glance");
  Method method{is_glance ? 0.019 : is_brief ? 0.056 : 0.28, !given("--untouched"), std::nullopt};
  if (given("--distance")) {
    if (torus.size != 2) throw std::invalid_argument("--distance takes 2 ranks");
    method.distance.emplace(torus);
  }
  if (arguments.empty()) {
    arguments = {"pingpong",   "pingpong:65536", "halo:512",           "halo:4096",
                 "halo:65536", "halo-nb:4096",   "halo-strided:65536", "allreduce",
                 "barrier",    "bcast:4096",     "alltoall:512"};
  }
  const std::vector<Row> rows(arguments.begin(), arguments.end());
  if (torus.size < 2) throw std::invalid_argument("it takes 2 ranks or more");
  print("pattern,ranks,bytes,value,unit");
  print(method.distance ? ",line_ns\n" : "\n");
  for (const Row& row : rows) measure(torus, row, method);
}

}  // namespace
}  // namespace bench

int main(int argc, char** argv) {
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  const int level = bench::needs_threads(arguments) ? MPI_THREAD_MULTIPLE : MPI_THREAD_SINGLE;
  int provided = 0;
  MPI_Init_thread(&argc, &argv, level, &provided);
  const bench::Torus torus;
  int status = 0;
  try {
    if (provided < level) throw std::invalid_argument("the library has no MPI_THREAD_MULTIPLE");
    bench::run(torus, arguments);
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
