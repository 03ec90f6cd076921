#include "cluster/routes.hpp"

#include <algorithm>

namespace pms {

Routes::Routes(int hosts, const LinkStates& links) : cables_(hosts), distances_(hosts) {
  for (const auto& [id, link] : links.all()) {
    for (const int end : link.ends) {
      if (link.is_cable() && link.is_up()) cables_.at(end).push_back(link);
    }
  }
}

const std::vector<int>& Routes::distances_to(int origin) {
  std::vector<int>& distance = distances_[origin];
  if (!distance.empty()) return distance;
  return distance =
             hops_from(origin, static_cast<int>(cables_.size()), [this](int host, auto reach) {
               for (const LinkState& cable : cables_[host]) reach(cable.other_end(host));
             });
}

std::optional<LinkState> Routes::first_cable(int from, int to, int choice) {
  if (!connects(from, to)) return std::nullopt;
  const std::vector<int>& distance = distances_to(to);
  std::vector<LinkState> shortest;
  std::ranges::copy_if(cables_[from], std::back_inserter(shortest), [&](const LinkState& cable) {
    return distance[cable.other_end(from)] == distance[from] - 1;
  });
  return shortest.at(choice % shortest.size());
}

}  // namespace pms
