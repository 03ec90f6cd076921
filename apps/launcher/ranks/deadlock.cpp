#include "ranks/deadlock.hpp"

#include <algorithm>

#include "base/text.hpp"

namespace pms {

bool DeadlockWatch::add(const std::vector<RankWait>& waits) {
  coming_.insert(coming_.end(), waits.begin(), waits.end());
  if (std::ssize(coming_) < spec_.size()) return false;
  std::ranges::sort(coming_, {}, [](const RankWait& wait) { return wait.facts.rank; });
  finding_ = last_.size() == coming_.size() ? compare_surveys() : Deadlock::none;
  last_ = std::exchange(coming_, {});
  surveying_ = false;
  return true;
}

// What was sent to an ended rank stays in flight for ever. The job has failed in any case.
bool DeadlockWatch::waits_for_the_ended() const {
  std::size_t ended = 0;
  for (std::size_t rank = 0; rank < last_.size(); ++rank) {
    if (last_[rank].facts.has_ended) {
      ++ended;
    } else if (!coming_[rank].facts.waits_since(last_[rank].facts)) {
      return false;
    }
  }
  return ended != 0 && ended != last_.size();
}

Deadlock DeadlockWatch::compare_surveys() const {
  if (waits_for_the_ended()) return Deadlock::certain;
  std::uint64_t in_flight = 0;
  bool all_threads_wait = true;
  bool all_threads_idle = true;
  bool needs_a_finalizing_rank = false;
  for (std::size_t rank = 0; rank < last_.size(); ++rank) {
    const RankWait::Facts& before = last_[rank].facts;
    const RankWait::Facts& now = coming_[rank].facts;
    if (!now.waits_since(before)) return Deadlock::none;
    in_flight += now.frames_sent - now.frames_received;
    all_threads_wait &= now.is_stuck_since(before);
    all_threads_idle &= now.is_idle_since(before);
    // Ranks in MPI_Finalize need each other for its barrier.
    for (const WorldRank peer : now.needs.listed()) {
      needs_a_finalizing_rank |= !now.is_finalizing && before.needs.contains(peer) &&
                                 static_cast<std::size_t>(index(peer)) < last_.size() &&
                                 last_[index(peer)].facts.is_finalizing;
    }
  }
  if (in_flight != 0) return Deadlock::none;
  if (all_threads_wait || needs_a_finalizing_rank) return Deadlock::certain;
  return all_threads_idle ? Deadlock::likely : Deadlock::none;
}

// Ranks in a row that do the same share a line.
std::string DeadlockWatch::table() const {
  std::string text;
  for (auto first = last_.begin(); first != last_.end();) {
    const auto end = std::find_if(first, last_.end(),
                                  [&](const RankWait& wait) { return wait.text != first->text; });
    const WorldRank rank = first->facts.rank;
    text += formatted("\n  {}: {}",
                      end - first == 1
                          ? spec_.name(rank)
                          : formatted("ranks {} to {}", index(rank), index(end[-1].facts.rank)),
                      first->text.empty() ? "not waiting in MPI" : first->text);
    first = end;
  }
  return text;
}

}  // namespace pms
