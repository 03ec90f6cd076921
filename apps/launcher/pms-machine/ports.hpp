// The hosts' network ports, and which pairs of them a cable joins.
#pragma once

#include <map>
#include <set>

#include "cluster/daemon_tree.hpp"

namespace pms {

struct Port {
  // "bohr (enp1s0, 10.1.0.2)"
  std::string describe() const;

  int host = 0;
  std::string host_name;
  Interface interface;
  bool is_login = false;   // ssh has come in by it.
  bool is_shared = false;  // With several other hosts, as on a switch.
};

struct Wire {
  // The addresses to use: those of a common subnet, or else link-local ones.
  std::optional<Cable> cable() const;
  // An end has been given an address, but the two have no subnet in common.
  bool is_mistyped() const;

  std::array<const Port*, 2> ends{};
};

class Ports {
 public:
  // Has all the hosts exchange beacons.
  Ports(DaemonTree& daemons, const std::vector<int>& hosts);

  // Pairs that hear each other and nobody else, or that are alone on a subnet.
  std::vector<Wire> wires() const;
  // Those of a host that are on no wire and on no switch.
  std::vector<const Port*> unused(int host) const;

 private:
  using Key = std::pair<int, std::uint32_t>;  // A host and the index of its interface.

  void pair_by_subnets();
  void pair_by_beacons(const std::map<Key, std::set<Key>>& heard);
  bool is_paired(Key port) const;

  std::map<Key, Port> ports_;
  std::set<std::pair<Key, Key>> pairs_;
};

}  // namespace pms
