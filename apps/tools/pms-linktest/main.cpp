#include <unistd.h>

#include <CLI/CLI.hpp>

#include "base/error.hpp"
#include "cable_test.hpp"

namespace pms {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

constexpr auto row = "{:<9}{:<5}{:<9}{:>14}{:>10}{:>9}{:>8}  {}\n";

class Progress {
 public:
  void show(double fraction) {
    const auto now = Clock::now();
    if (now - shown_ < (on_terminal_ ? 1s : 10s) || fraction == 0) return;
    shown_ = now;
    const double seconds = std::chrono::duration<double>(now - start_).count();
    write_all(STDERR_FILENO,
              formatted("{:3.0f}%, {:.0f} s left    {}", 100 * fraction,
                        seconds * (1 - fraction) / fraction, on_terminal_ ? "\r" : "\n"));
  }

  void close() const {
    if (on_terminal_ && shown_ != start_) write_all(STDERR_FILENO, "\n");
  }

 private:
  bool on_terminal_ = isatty(STDERR_FILENO) != 0;
  Clock::time_point start_ = Clock::now();
  Clock::time_point shown_ = start_;
};

// Prints this node's rows, and returns whether all its cables are good.
bool report(const Job& job, const CableTest& test) {
  const Mesh& mesh = job.mesh();
  bool good = true;
  std::string rows;
  for (const Direction direction : directions) {
    const CableTest::Result& result = test.result(direction);
    std::string verdict = result.fault;
    if (verdict.empty()) verdict = result.errors == 0 ? "ok" : "wrong data arrives";
    good = good && verdict == "ok";
    const double rate = static_cast<double>(result.bytes_sent) / result.seconds / 1e6;
    rows += formatted(row, mesh.name(job.node()), name_of(direction),
                      mesh.name(mesh.neighbour(job.node(), direction)), result.bytes_sent,
                      formatted("{:.2f}", rate), result.repeats, result.errors, verdict);
  }
  return write_all(STDOUT_FILENO, rows) && good;
}

int run(std::uint64_t volume, int timeout) {
  const Job job = Job::join_with_cards();
  CableTest test(job, std::chrono::seconds(timeout));
  const bool speaks = index(job.rank()) == 0 || !job.has_launcher();
  if (speaks) {
    write_all(STDOUT_FILENO,
              formatted(row, "node", "dir", "to", "bytes", "MB/s", "repeats", "errors", "verdict"));
  }
  test.check_cabling();
  Progress progress;
  test.send_volume(round_up(volume, word_bytes), [&](double fraction) {
    if (speaks) progress.show(fraction);
  });
  progress.close();
  // The other nodes go on to their own verdicts.
  job.report(Stage::finalized);
  return report(job, test) ? 0 : 1;
}

}  // namespace
}  // namespace pms

int main(int argc, char** argv) try {
  std::uint64_t volume = 1 << 20;
  int timeout = 60;
  CLI::App app("Tests every cable of the mesh in both directions. Run it on all nodes at once.");
  app.footer("Example: pmsrun --link emu -n 32 pms-linktest --volume 16M");
  app.set_version_flag("--version", "pms-linktest (PMS-MPI) " PMS_VERSION);
  app.add_option("--volume", volume, "Bytes that each node sends in each direction (default: 1M)")
      ->transform(CLI::AsSizeValue(false).description(""))
      ->check(CLI::Range(std::uint64_t{1}, std::uint64_t{1} << 60).description(""))
      ->type_name("N[K|M|G]");
  app.add_option("--timeout", timeout, "Seconds of silence that condemn a cable (default: 60)")
      ->check(CLI::Range(1, 86400).description(""));
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 2;
  }
  return pms::run(volume, timeout);
} catch (const std::exception& error) {
  std::fprintf(stderr, "pms-linktest: %s\n", error.what());
  return 1;
}
