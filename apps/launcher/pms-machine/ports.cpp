#include "ports.hpp"

#include <random>

#include "base/text.hpp"
#include "cluster/beacons.hpp"

namespace pms {
namespace {

std::vector<InterfaceAddress> given_addresses(const Port& port) {
  std::vector<InterfaceAddress> given = port.interface.addresses;
  std::erase_if(given, [](const InterfaceAddress& each) { return each.address.is_link_local(); });
  return given;
}

std::optional<Cable> by_common_subnet(const Port& a, const Port& b) {
  for (const InterfaceAddress& near : given_addresses(a)) {
    for (const InterfaceAddress& far : given_addresses(b)) {
      if (near.address != far.address &&
          InterfaceAddress{far.address, near.prefix_bits}.subnet() == near.subnet() &&
          InterfaceAddress{near.address, far.prefix_bits}.subnet() == far.subnet()) {
        return Cable{{a.host, b.host}, {near.address, far.address}};
      }
    }
  }
  return std::nullopt;
}

std::optional<Address> link_local_address(const Port& port, bool is_ipv4) {
  for (const auto& [address, prefix_bits] : port.interface.addresses) {
    if (address.is_link_local() && address.is_ipv4() == is_ipv4) return address;
  }
  return std::nullopt;
}

}  // namespace

std::string Port::describe() const {
  std::string text = formatted("{} ({}", host_name, interface.name);
  for (const InterfaceAddress& each : given_addresses(*this)) text += ", " + each.address.text();
  return text + ")";
}

std::optional<Cable> Wire::cable() const {
  const auto [a, b] = ends;
  if (auto cable = by_common_subnet(*a, *b)) return cable;
  for (const bool is_ipv4 : {false, true}) {
    const auto near = link_local_address(*a, is_ipv4);
    const auto far = link_local_address(*b, is_ipv4);
    if (near && far)
      return Cable{{a->host, b->host}, {*near, *far}, {a->interface.name, b->interface.name}};
  }
  return std::nullopt;
}

bool Wire::is_mistyped() const {
  return !by_common_subnet(*ends[0], *ends[1]) &&
         !(given_addresses(*ends[0]).empty() && given_addresses(*ends[1]).empty());
}

Ports::Ports(DaemonTree& daemons, const std::vector<int>& hosts) {
  if (hosts.size() == 1) return;
  // By default, above the ports that Linux hands out. Surveys that choose the same one do not
  // disturb each other.
  const std::uint32_t chance = std::random_device()();
  const std::vector<std::uint32_t> open = open_ports();
  const std::uint32_t udp_port = open.empty() ? 61000 + chance % 4000 : open[chance % open.size()];
  daemons.send(ControlMessage(Topic::find_ports, ControlMessage::all_hosts, udp_port));
  std::map<Key, std::set<Key>> heard;
  for (const auto& [host, answer] : daemons.await(Topic::ports_found, hosts)) {
    const auto [interfaces, beacons] =
        answer.values<std::vector<Interface>, std::vector<HeardBeacon>>();
    for (const Interface& interface : interfaces) {
      ports_[{host, interface.index}] = {
          host, daemons.name(host), interface,
          !daemons.is_this_host(host) && interface.has(daemons.facts(host).login_address)};
    }
    for (const HeardBeacon& beacon : beacons)
      heard[{host, beacon.own_interface}].insert({beacon.host, beacon.far_interface});
  }
  pair_by_subnets();
  pair_by_beacons(heard);
}

// This also finds the cables that are down, and those on which a firewall stops the beacons.
void Ports::pair_by_subnets() {
  std::map<std::pair<Address, int>, std::set<Key>> subnets;
  for (const auto& [key, port] : ports_) {
    for (const InterfaceAddress& each : given_addresses(port))
      subnets[{each.subnet(), each.prefix_bits}].insert(key);
  }
  for (const auto& [subnet, ends] : subnets) {
    const Key first = *ends.begin();
    const Key last = *ends.rbegin();
    if (ends.size() == 2 && first.first != last.first &&
        by_common_subnet(ports_[first], ports_[last]))
      pairs_.emplace(first, last);
    for (const Key& end : ends) ports_[end].is_shared = ports_[end].is_shared || ends.size() > 2;
  }
}

void Ports::pair_by_beacons(const std::map<Key, std::set<Key>>& heard) {
  for (const auto& [port, others] : heard) {
    if (others.size() > 1 && ports_.contains(port)) ports_[port].is_shared = true;
  }
  for (const auto& [port, others] : heard) {
    const Key other = *others.begin();
    const auto back = heard.find(other);
    if (back == heard.end() || !back->second.contains(port) || !ports_.contains(port) ||
        !ports_.contains(other))
      continue;
    if (port < other && others.size() == 1 && back->second.size() == 1 &&
        !(ports_[port].is_shared && ports_[other].is_shared &&
          by_common_subnet(ports_[port], ports_[other]))) {
      // What the ports hear outweighs an address that puts one of them on another's subnet.
      std::erase_if(pairs_, [&, &own = port](const auto& pair) {
        return pair.first == own || pair.second == own || pair.first == other ||
               pair.second == other;
      });
      pairs_.emplace(port, other);
    }
  }
}

std::vector<Wire> Ports::wires() const {
  std::vector<Wire> wires;
  wires.reserve(pairs_.size());
  for (const auto& [a, b] : pairs_) wires.push_back({{&ports_.at(a), &ports_.at(b)}});
  return wires;
}

bool Ports::is_paired(Key port) const {
  return std::ranges::any_of(
      pairs_, [port](const auto& pair) { return pair.first == port || pair.second == port; });
}

std::vector<const Port*> Ports::unused(int host) const {
  std::vector<const Port*> found;
  for (const auto& [key, port] : ports_) {
    if (port.host == host && !port.is_login && !port.is_shared && !is_paired(key))
      found.push_back(&port);
  }
  return found;
}

}  // namespace pms
