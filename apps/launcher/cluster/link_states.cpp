#include "cluster/link_states.hpp"

#include <set>
#include <tuple>
#include <vector>

namespace pms {

bool LinkStates::merge(const LinkState& state) {
  if (state.version <= version(state.id)) return false;
  states_[state.id] = state;
  return true;
}

std::uint32_t LinkStates::version(LinkId id) const {
  const auto found = states_.find(id);
  return found != states_.end() ? found->second.version : 0;
}

// Dijkstra's algorithm. All use the same costs, so those that know the same make no loop.
std::map<int, LinkId> LinkStates::routes_from(int origin) const {
  constexpr long cost_of_cable = 1000;
  std::map<int, std::vector<const LinkState*>> links_of;
  for (const auto& [id, state] : states_) {
    for (const int end : state.ends) {
      if (state.is_up()) links_of[end].push_back(&state);
    }
  }
  std::map<int, LinkId> routes;
  std::set<std::tuple<long, int, LinkId>> frontier{{0, origin, {}}};
  while (!frontier.empty() && routes.size() < links_of.size()) {
    const auto [cost, end, first_link] = frontier.extract(frontier.begin()).value();
    if (!routes.emplace(end, first_link).second) continue;
    for (const LinkState* link : links_of[end]) {
      if (routes.contains(link->other_end(end))) continue;
      frontier.emplace(cost + (link->is_cable() ? cost_of_cable : 1), link->other_end(end),
                       end == origin ? link->id : first_link);
    }
  }
  routes.erase(origin);
  return routes;
}

}  // namespace pms
