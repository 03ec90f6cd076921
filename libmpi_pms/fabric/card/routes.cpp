#include "card/routes.hpp"

#include <algorithm>
#include <limits>

namespace pms::torus {
namespace {

constexpr int no_path = std::numeric_limits<int>::max();

}  // namespace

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

std::vector<int> Routes::hops_from(Node start) const {
  std::vector<int> hops(mesh_.size(), no_path);
  hops[index(start)] = 0;
  std::vector reached{start};
  for (std::size_t next = 0; next < reached.size(); ++next) {
    const Node here = reached[next];
    for (const Direction port : directions) {
      const Node there = mesh_.neighbour(here, port);
      if (hops[index(there)] != no_path || error({here, port}) != 0) continue;
      hops[index(there)] = hops[index(here)] + 1;
      reached.push_back(there);
    }
  }
  return hops;
}

void Routes::find_detours() {
  detours_.clear();
  unreachable_.clear();
  const auto is_whole = [](const auto& entry) { return entry.second.errors == LinkState().errors; };
  if (std::ranges::all_of(states_, is_whole)) return;

  detours_.resize(mesh_.size());
  std::vector<int> fewest(mesh_.size(), no_path);
  for (const Direction port : directions) {
    const Node neighbour = mesh_.neighbour(node_, port);
    if (neighbour == node_ || is_dead(port)) continue;
    const std::vector<int> hops = hops_from(neighbour);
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
