#include "survey.hpp"

#include <unistd.h>

#include <numeric>

#include "base/error.hpp"
#include "cluster/routes.hpp"

namespace pms {
namespace {

// A cable is a subnet on which exactly two of the hosts have different addresses.
std::vector<Cable> configured_cables(const DaemonTree& daemons, int hosts) {
  std::map<std::pair<std::uint32_t, std::uint32_t>, std::vector<std::pair<int, Address>>> subnets;
  for (int host = 0; host < hosts; ++host) {
    for (const auto& [address, mask] : daemons.facts(host).interfaces)
      subnets[{address.bits & mask, mask}].emplace_back(host, address);
  }
  std::vector<Cable> cables;
  for (const auto& [subnet, ends] : subnets) {
    if (ends.size() != 2 || ends[0].first == ends[1].first || ends[0].second == ends[1].second)
      continue;
    cables.push_back({{ends[0].first, ends[1].first}, {ends[0].second, ends[1].second}});
  }
  return cables;
}

// Between just two hosts, the management network looks like a cable too. It is the one that ssh
// used.
void drop_management(std::vector<Cable>& cables, const DaemonTree& daemons) {
  const auto is_login = [&daemons](const Cable& cable) {
    return std::ranges::any_of(std::array{0, 1}, [&](int end) {
      return !daemons.is_this_host(cable.hosts[end]) &&
             daemons.facts(cable.hosts[end]).login_address == cable.addresses[end];
    });
  };
  if (!std::ranges::all_of(cables, is_login)) std::erase_if(cables, is_login);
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

}  // namespace

void survey(Machine& machine, const Agent& agent) {
  const int count = static_cast<int>(machine.hosts.size());
  std::vector<int> all(count);
  std::iota(all.begin(), all.end(), 0);
  DaemonTree daemons(machine, all, agent);
  std::vector<Cable> configured = configured_cables(daemons, count);
  if (count == 2) drop_management(configured, daemons);

  std::map<int, std::vector<Trial>> trials;
  for (const auto& [ends, addresses] : configured) {
    trials[ends[0]].push_back({ends[1], {{addresses[1], daemons.facts(ends[1]).relay_port}}});
  }
  const std::vector<Cable> working = daemons.try_cables(trials);
  for (const Cable& cable : configured) {
    if (std::ranges::count(working, cable.addresses, &Cable::addresses) != 0) {
      machine.cables.push_back(cable);
      continue;
    }
    write_all(STDERR_FILENO, formatted("pms-machine: warning: the cable between {} ({}) and {} "
                                       "({}) is dead, and is left out\n",
                                       daemons.name(cable.hosts[0]), cable.addresses[0].text(),
                                       daemons.name(cable.hosts[1]), cable.addresses[1].text()));
  }
  const Routes routes(count, machine.cables);
  for (const int host : all) {
    machine.hosts[host].slots = daemons.facts(host).cores;
    if (routes.connects(0, host)) continue;
    fail(ErrorClass::other,
         "no cables lead from {} to {}; a cable is a subnet that just two hosts are on",
         daemons.name(0), daemons.name(host));
  }
  if (!machine.mesh) line_up(machine);
}

}  // namespace pms
