#include "pmsrun/deadlock.hpp"

#include <algorithm>

#include "base/text.hpp"

namespace pms {

bool DeadlockWatch::add(const std::vector<RankWait>& waits) {
  coming_.insert(coming_.end(), waits.begin(), waits.end());
  if (std::ssize(coming_) < order_.size()) return false;
  std::ranges::sort(coming_, {}, [](const RankWait& wait) { return wait.facts.rank; });
  std::uint64_t in_flight = 0;
  for (const RankWait& wait : coming_)
    in_flight += wait.facts.frames_sent - wait.facts.frames_received;
  const auto is_stuck = [](const RankWait::Facts& before, const RankWait::Facts& now) {
    return before.is_waiting && now.is_waiting && now.number == before.number &&
           now.looks >= before.looks + 2 && now.frames_sent == before.frames_sent &&
           now.frames_received == before.frames_received;
  };
  deadlocked_ = in_flight == 0 &&
                std::ranges::equal(last_, coming_, is_stuck, &RankWait::facts, &RankWait::facts);
  last_ = std::exchange(coming_, {});
  surveying_ = false;
  return true;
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
                          ? order_.name(rank)
                          : formatted("ranks {} to {}", index(rank), index(end[-1].facts.rank)),
                      first->text.empty() ? "not waiting in MPI" : first->text);
    first = end;
  }
  return text;
}

}  // namespace pms
