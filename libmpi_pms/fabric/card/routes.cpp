#include "card/routes.hpp"

#include <algorithm>

#include "mesh/paths.hpp"

namespace pms::torus {

bool Routes::set_error(Direction port, int error) {
  if (this->error({node_, port}) == error) return false;
  LinkState& own = states_[node_];
  own.node = node_;
  own.errors[index(port)] = static_cast<std::uint16_t>(error);
  ++own.version;
  find_detours();
  return true;
}

bool Routes::learn(std::span<const LinkState> states) {
  bool is_news = false;
  for (const LinkState& state : states) {
    if (state.node == node_ || state.version <= states_[state.node].version) continue;
    states_[state.node] = state;
    is_news = true;
  }
  if (is_news) find_detours();
  return is_news;
}

std::vector<LinkState> Routes::link_states() const {
  std::vector<LinkState> states;
  states.reserve(states_.size());
  for (const auto& [node, state] : states_) states.push_back(state);
  return states;
}

int Routes::error(Port port) const {
  const auto found = states_.find(port.node);
  return found == states_.end() ? 0 : found->second.errors[index(port.direction)];
}

void Routes::find_detours() {
  detours_.clear();
  unreachable_.clear();
  const auto is_whole = [](const auto& entry) { return entry.second.errors == LinkState().errors; };
  if (std::ranges::all_of(states_, is_whole)) return;

  const auto live_cables = [this](int node, auto reach) {
    for (const Direction port : directions) {
      if (error({Node{node}, port}) == 0) reach(index(mesh_.neighbour(Node{node}, port)));
    }
  };
  detours_.resize(mesh_.size());
  std::vector<int> fewest(mesh_.size(), no_path);
  for (const Direction port : directions) {
    const Node neighbour = mesh_.neighbour(node_, port);
    if (neighbour == node_ || is_dead(port)) continue;
    const std::vector<int> hops = hops_from(index(neighbour), mesh_.size(), live_cables);
    for (int to = 0; to < mesh_.size(); ++to) {
      if (hops[to] == no_path || hops[to] > fewest[to]) continue;
      if (hops[to] < fewest[to] || port == mesh_.first_hop(node_, Node{to})) detours_[to] = port;
      fewest[to] = hops[to];
    }
  }
  for (int to = 0; to < mesh_.size(); ++to) {
    if (Node{to} != node_ && !detours_[to]) unreachable_.push_back(Node{to});
  }
}

std::vector<Port> Routes::cut() const {
  const auto is_beyond = [this](Node node) {
    return std::ranges::binary_search(unreachable_, node);
  };
  std::vector<Port> ports;
  for (const auto& [node, state] : states_) {
    for (const Direction port : directions) {
      if (!is_beyond(node) && is_beyond(mesh_.neighbour(node, port))) ports.push_back({node, port});
    }
  }
  return ports;
}

}  // namespace pms::torus
