#include "fabric/core_share.hpp"

#include <algorithm>
#include <chrono>
#if defined(__x86_64__)
#include <cpuid.h>
#endif

#include "choices/messages.hpp"

namespace pms {

CoreShare::CoreShare(CoreLogs& logs, WorldRank rank)
    : logs_(logs),
      holding_(logs[index(rank) % logs.size()].rank.holding),
      shortest_slice_(message_choices().shortest_slice()) {
#if defined(__x86_64__)
  constexpr unsigned extended_features = 0x80000001, rdtscp = 1U << 27;
  unsigned eax = 0, ebx = 0, ecx = 0, edx = 0;
  has_rdtscp_ = __get_cpuid(extended_features, &eax, &ebx, &ecx, &edx) != 0 && (edx & rdtscp) != 0;
#endif
  resume();
}

CoreShare::Moment CoreShare::ask_the_system() const {
  return {static_cast<unsigned>(sched_getcpu() % logs_.size()),
          std::chrono::steady_clock::now().time_since_epoch().count()};
}

// One visit proves nothing. Another process that is back as soon as the ranks yield again makes
// them sleep four times as long as before, until trying costs them little of their time.
void CoreShare::note_absence(unsigned core, Ticks came, Ticks left) const {
  // A rank that was preempted at its work comes back unannounced.
  const auto is_at_work = [core](const CoreLog& log) { return log.rank.holding == core + 1; };
  if (std::ranges::any_of(logs_, is_at_work)) return;
  Log& log = logs_[core].core;
  const Ticks visit = std::min<Ticks>(left - came, message_choices().longest_slice());
  const Ticks longest_sleep = visit * static_cast<Ticks>(message_choices().sleep_per_visit());
  const bool persists = came - log.no_yield_until < visit;
  log.no_yield_for = persists ? std::clamp(4 * log.no_yield_for, visit, longest_sleep) : 0;
  log.no_yield_until = left + log.no_yield_for;
}

}  // namespace pms
