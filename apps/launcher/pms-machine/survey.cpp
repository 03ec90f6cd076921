#include "survey.hpp"

#include <unistd.h>

#include <numeric>

#include "base/error.hpp"
#include "cluster/routes.hpp"
#include "ports.hpp"

namespace pms {
namespace {

void warn(const std::string& text) {
  write_all(STDERR_FILENO, formatted("pms-machine: warning: {}\n", text));
}

// Between just two hosts, the management network looks like a cable too. It is the one that ssh
// used.
void drop_management(std::vector<Wire>& wires) {
  const auto is_login = [](const Wire& wire) {
    return std::ranges::any_of(wire.ends, &Port::is_login);
  };
  if (!std::ranges::all_of(wires, is_login)) std::erase_if(wires, is_login);
}

std::string describe(const Wire& wire) {
  return formatted("the cable between {} and {}", wire.ends[0]->describe(),
                   wire.ends[1]->describe());
}

std::string why_unusable(const Wire& wire) {
  for (const Port* port : wire.ends) {
    if (!port->interface.is_up) return formatted("is down at {}", port->host_name);
  }
  if (wire.cable()) return "is dead";
  return wire.is_mistyped() ? "has addresses in different subnets"
                            : "has neither IPv6 nor IPv4 addresses";
}

bool are_cabled(const Machine& machine, int a, int b) {
  return std::ranges::any_of(machine.cables, [&](const Cable& cable) {
    return std::minmax(a, b) == std::minmax(cable.hosts[0], cable.hosts[1]);
  });
}

// Follows the cables from a host with the fewest, which puts a chain or a ring in order.
void line_up(Machine& machine) {
  const int count = static_cast<int>(machine.hosts.size());
  std::vector<int> order(count);
  std::iota(order.begin(), order.end(), 0);
  const auto degree = [&](int host) {
    return std::ranges::count_if(order,
                                 [&](int other) { return are_cabled(machine, host, other); });
  };
  std::iter_swap(order.begin(), std::ranges::min_element(order, {}, degree));
  for (auto next = order.begin() + 1; next != order.end(); ++next) {
    const auto found = std::find_if(next, order.end(),
                                    [&](int host) { return are_cabled(machine, next[-1], host); });
    if (found != order.end()) std::rotate(next, found, found + 1);
  }
  const std::vector<Host> listed = machine.hosts;
  for (int place = 0; place < count; ++place) machine.hosts[place] = listed[order[place]];
  for (Cable& cable : machine.cables) {
    for (int& host : cable.hosts)
      host = static_cast<int>(std::ranges::find(order, host) - order.begin());
  }
  machine.mesh = Mesh({1, 1, count});
}

// A cable with one end down gives no sign but that: the port at its other end has no carrier. False
// if it looks so.
bool report_missing_cable(const Ports& ports, std::array<int, 2> hosts) {
  std::string text;
  std::array<bool, 2> has_down{}, lacks_carrier{};
  for (const int end : {0, 1}) {
    const std::vector<const Port*> unused = ports.unused(hosts[end]);
    if (unused.empty()) return true;
    for (const Port* port : unused) {
      const Interface& interface = port->interface;
      has_down[end] = has_down[end] || !interface.is_up;
      lacks_carrier[end] = lacks_carrier[end] || (interface.is_up && !interface.has_carrier);
      text += formatted("; {} {}", port->describe(),
                        !interface.is_up        ? "is down"
                        : interface.has_carrier ? "hears none of these hosts"
                                                : "has no carrier");
    }
  }
  warn(formatted("found no cable between {} and {}{}", ports.unused(hosts[0]).front()->host_name,
                 ports.unused(hosts[1]).front()->host_name, text));
  return !(has_down[0] && lacks_carrier[1]) && !(has_down[1] && lacks_carrier[0]);
}

// Between neighbours in the mesh. `listed` is the machine in the order that the ports know.
bool report_missing_cables(const Machine& machine, const Machine& listed, const Ports& ports) {
  bool is_whole = true;
  for (int b = 0; b < machine.mesh->size(); ++b) {
    for (int a = 0; a < b; ++a) {
      const std::array hosts{*listed.find(machine.hosts[a].name),
                             *listed.find(machine.hosts[b].name)};
      if (machine.mesh->hops(Node{a}, Node{b}) == 1 && !are_cabled(listed, hosts[0], hosts[1]))
        is_whole = report_missing_cable(ports, hosts) && is_whole;
    }
  }
  return is_whole;
}

}  // namespace

bool survey(Machine& machine, const Agent& agent) {
  const int count = static_cast<int>(machine.hosts.size());
  std::vector<int> all(count);
  std::iota(all.begin(), all.end(), 0);
  Machine listed = machine;
  DaemonTree daemons(listed, all, agent);
  const Ports ports(daemons, all);
  std::vector<Wire> wires = ports.wires();
  if (count == 2) drop_management(wires);

  std::vector<Cable> candidates;
  for (const Wire& wire : wires) {
    if (const auto cable = wire.cable()) candidates.push_back(*cable);
  }
  const LinkStates links = daemons.try_cables(candidates);
  int number = 0;
  for (const Wire& wire : wires) {
    listed.cables.push_back({{wire.ends[0]->host, wire.ends[1]->host}});
    if (!wire.cable() || !links.is_up({LinkId::Kind::cable, number++})) {
      warn(formatted("{} {}, and is left out", describe(wire), why_unusable(wire)));
      continue;
    }
    machine.cables.push_back(*wire.cable());
    if (wire.is_mistyped())
      warn(formatted("{} has no common subnet; its link-local addresses are used", describe(wire)));
  }
  for (const int host : all) machine.hosts[host].slots = daemons.facts(host).cores;
  if (!machine.mesh) line_up(machine);
  const bool none_is_missing = report_missing_cables(machine, listed, ports);
  Routes routes(count, links);
  for (const int host : all) {
    if (routes.connects(host, 0)) continue;
    fail(ErrorClass::other,
         "no cables lead from {} to {}; a cable joins just two hosts, with no switch. If there "
         "are some, {}",
         daemons.name(0), daemons.name(host), firewall_advice);
  }
  return none_is_missing && machine.cables.size() == wires.size();
}

}  // namespace pms
