#include "lattice/cost.hpp"

#include <array>
#include <ctime>
#include <fstream>

#include "lattice/failure.hpp"

namespace lattice {
namespace {

// A loss of time below this share is not worth advice.
constexpr double notable_share = 0.25;

double processor_seconds() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}

double seconds_waiting_for_core() {
  double running = 0, waiting = 0;
  std::ifstream("/proc/thread-self/schedstat") >> running >> waiting;
  return 1e-9 * waiting;
}

}  // namespace

std::string Cost::diagnosis() const {
  const std::string share =
      fmt::format("# Share of time in communication = {:.1f} %", 100 * share_in_halos);
  if (host.ranks > host.cores) {
    return fmt::format(
        "{}, not counting waits for a core\n"
        "# {} ranks take turns on {} core{}. For speed, start one rank on each core\n",
        share, host.ranks, host.cores, host.cores == 1 ? "" : "s");
  }
  if (share_waiting_for_core > notable_share) {
    return fmt::format(
        "{}\n# Other processes kept the ranks off their cores for {:.0f} % of the time. For speed, "
        "use idle cores\n",
        share, 100 * share_waiting_for_core);
  }
  if (share_in_halos > notable_share) {
    return fmt::format(
        "{}\n# Each rank holds {} sites. With more for each, communication takes a smaller share\n",
        share, format_extents(local));
  }
  return share + "\n";
}

CostMeter::CostMeter(Lattice& lattice)
    : lattice_(lattice), started_(MPI_Wtime()), waited_at_start_(seconds_waiting_for_core()) {
  cost_.host = most_crowded_host(lattice.domain.all);
  cost_.local = lattice.domain.local;
  if (cost_.host.ranks > cost_.host.cores) lattice.halo.clock = processor_seconds;
}

void CostMeter::time(int streams, const std::function<void()>& sweep) {
  cost_.sites += static_cast<double>(volume(lattice_.domain.extents) * streams);
  if (lattice_.domain.stream >= streams) return;
  const Halo& halo = lattice_.halo;
  const double start = MPI_Wtime(), start_on_clock = halo.clock(), in_halos = halo.seconds();
  sweep();
  in_halos_ += halo.seconds() - in_halos;
  in_sweeps_ += halo.clock() - start_on_clock;
  cost_.seconds += MPI_Wtime() - start;
}

Cost CostMeter::total() const {
  MPI_Comm all = lattice_.domain.all;
  std::array sums{in_halos_, in_sweeps_, seconds_waiting_for_core() - waited_at_start_,
                  MPI_Wtime() - started_};
  MPI_Allreduce(MPI_IN_PLACE, sums.data(), sums.size(), MPI_DOUBLE, MPI_SUM, all);
  Cost cost = cost_;
  MPI_Allreduce(MPI_IN_PLACE, &cost.seconds, 1, MPI_DOUBLE, MPI_MAX, all);
  cost.share_in_halos = sums[1] > 0 ? sums[0] / sums[1] : 0;
  cost.share_waiting_for_core = sums[2] / sums[3];
  return cost;
}

}  // namespace lattice
