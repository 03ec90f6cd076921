#include "message/wait_reporter.hpp"

#include <sys/stat.h>

#include <utility>

#include "message/global_lock.hpp"

namespace pms {
namespace {

// A folder has two links of its own. If it cannot be read, no count of threads will match.
long threads_of_this_process() {
  struct stat status{};
  return stat("/proc/self/task", &status) == 0 ? static_cast<long>(status.st_nlink) - 2 : 0;
}

}  // namespace

void WaitReporter::begin(Watch& watch, const std::string& description) {
  WaitReport& report = job_.wait_report();
  ++report.number;
  report.text = {};
  description.copy(report.text.data(), report.text.size() - 1);
  watch.round = round_ - 1;
}

void WaitReporter::need(WorldRank rank) {
  if (rank != job_.rank() && (job_.spans_hosts() || job_.is_finalizing(rank))) needs_.add(rank);
}

// A look counts only if every thread that may call MPI has taken part in it, or is idle. Once
// MPI_Finalize has begun, no other thread may call MPI.
void WaitReporter::count_look(WaitReport& report) {
  const long outside = GlobalLock::is_enabled() && !report.is_finalizing
                           ? threads_of_this_process() - helper_threads_ - confirmations_
                           : 0;
  const IdleThreads::Count idle = outside > 0 ? idle_threads_.count() : IdleThreads::Count{};
  if (idle.threads != outside) return;
  ++report.idle_looks;
  if (!idle.may_be_woken) ++report.looks;
}

void WaitReporter::confirm(Watch& watch, std::uint64_t frames_sent, std::uint64_t frames_received) {
  if (std::exchange(watch.round, round_) != round_) ++confirmations_;
  const auto now = std::chrono::steady_clock::now();
  if (now < round_end_) return;
  WaitReport& report = job_.wait_report();
  report.last_seen = now;
  report.frames_sent = frames_sent;
  report.frames_received = frames_received;
  report.needs = std::exchange(needs_, {});
  ++report.updates;
  count_look(report);
  ++round_;
  confirmations_ = 0;
  round_end_ = now + between_looks / 2;
}

}  // namespace pms
