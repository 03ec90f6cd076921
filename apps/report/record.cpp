#include "report/record.hpp"

#include <cstring>

namespace pms {

RankRecord RankRecord::read(const Roster& roster, WorldRank rank) {
  Tally& tally = *roster.tally(rank);
  const std::int64_t end = tally.ended != 0 ? tally.ended : Tally::now();
  const auto as_seconds = [](std::int64_t time) { return 1e-9 * static_cast<double>(time); };
  RankRecord record{rank, tally.began != 0 ? as_seconds(end - tally.began) : 0, tally.reordered,
                    tally.sizes};
  for (const Tally::Call& call : std::span(tally.calls).first(tally.calls_used)) {
    record.calls.push_back({{call.name.data(), strnlen(call.name.data(), call.name.size())},
                            call.count,
                            as_seconds(call.nanoseconds(end))});
  }
  for (int to = 0; to < roster.plan().mesh.size(); ++to) {
    const Loads& loads = tally.sent_to()[to];
    if (loads.total().messages != 0) record.flows.push_back({to, loads});
  }
  return record;
}

double RankRecord::seconds_in_calls() const {
  double sum = 0;
  for (const Call& call : calls) sum += call.seconds;
  return sum;
}

}  // namespace pms
