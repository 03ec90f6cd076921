#include "report/record.hpp"

#include <cstring>

namespace pms {

RankRecord RankRecord::read(const ProcessTable& process_table, WorldRank rank) {
  Profile& profile = *process_table.profile(rank);
  const std::int64_t end = profile.ended != 0 ? profile.ended : Profile::now();
  const auto as_seconds = [](std::int64_t time) { return 1e-9 * static_cast<double>(time); };
  RankRecord record{rank, profile.began != 0 ? as_seconds(end - profile.began) : 0,
                    profile.reordered, profile.sizes};
  for (const Profile::Call& call : std::span(profile.calls).first(profile.calls_used)) {
    record.calls.push_back({{call.name.data(), strnlen(call.name.data(), call.name.size())},
                            call.count,
                            as_seconds(call.nanoseconds(end))});
  }
  for (int to = 0; to < process_table.plan().mesh.size(); ++to) {
    const Loads& loads = profile.sent_to()[to];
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
