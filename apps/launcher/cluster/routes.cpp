#include "cluster/routes.hpp"

namespace pms {

Routes::Routes(int hosts, std::span<const Cable> cables)
    : hops_(hosts), distances_(hosts, std::vector(hosts, unreached)) {
  for (const Cable& cable : cables) {
    for (const int end : {0, 1})
      hops_[cable.hosts[1 - end]].push_back({cable.hosts[end], cable.addresses[end]});
  }
  for (int origin = 0; origin < hosts; ++origin) {
    std::vector<int>& distance = distances_[origin];
    std::vector<int> reached{origin};
    distance[origin] = 0;
    for (std::size_t next = 0; next < reached.size(); ++next) {
      for (const Hop& hop : hops_[reached[next]]) {
        if (distance[hop.host] != unreached) continue;
        distance[hop.host] = distance[reached[next]] + 1;
        reached.push_back(hop.host);
      }
    }
  }
}

Routes::Hop Routes::first_hop(int from, int to, int choice) const {
  std::vector<Hop> shortest;
  for (const Hop& hop : hops_[from]) {
    if (distances_[to][hop.host] == distances_[to][from] - 1) shortest.push_back(hop);
  }
  return shortest.at(choice % shortest.size());
}

}  // namespace pms
