// The ports of a daemon and its ranks, and their first hop towards every rank of the job.
#pragma once

#include "cluster/relay.hpp"
#include "cluster/routes.hpp"
#include "head_link.hpp"
#include "ranks/local_ranks.hpp"

namespace pms {

class DaemonRoutes {
 public:
  DaemonRoutes(const JobSpec& spec, const DaemonIdentity& identity, HeadLink& head)
      : spec_(spec), identity_(identity), head_(head) {}

  Relay& relay() { return relay_; }
  // One for each rank of this host. They are 0 if the link uses no sockets.
  std::vector<std::uint32_t> open_ports() {
    std::vector<std::uint32_t> ports(spec_.ranks_on(head_.host).size());
    if (!uses_sockets(spec_.style.link)) return ports;
    for (std::uint32_t& port : ports) port = listeners_.emplace_back(listen()).port();
    return ports;
  }
  Network take_network() { return {identity_.secret, relay_.port(), std::move(listeners_)}; }
  void learn_ports(const ControlMessage& start) {
    std::tie(ports_, relay_ports_) = start.values<decltype(ports_), decltype(relay_ports_)>();
  }

  // Tells the relay and the ranks the ways over the cables that work now.
  void update(const std::optional<LocalRanks>& ranks) {
    if (ports_.empty() || !uses_sockets(spec_.style.link)) return;
    Routes cables(static_cast<int>(relay_ports_.size()), head_.control.link_states());
    std::vector<Route> routes(spec_.size());
    for (int rank = 0; rank < spec_.size(); ++rank) {
      const int far = spec_.ranks[rank].host;
      if (far == head_.host) {
        routes[rank] = {{Address::loopback(), ports_[rank]}};
      } else if (const auto cable = cables.first_cable(head_.host, far, rank + head_.host)) {
        const int next = cable->other_end(head_.host);
        routes[rank] = {head_.control.far_end(cable->id.number), cable->version};
        routes[rank].first_hop.port = next == far ? ports_[rank] : relay_ports_[next];
      }
    }
    if (ranks) ranks->set_routes(routes);
    relay_.set_routes(std::move(routes));
  }

 private:
  Listener listen() const { return listen_on(identity_.listening_address, identity_.ports); }

  const JobSpec& spec_;
  const DaemonIdentity& identity_;
  HeadLink& head_;
  std::vector<Listener> listeners_;
  std::vector<std::uint32_t> ports_, relay_ports_;  // By rank and by host.
  Relay relay_{identity_.secret, listen(), head_.control};
};

}  // namespace pms
