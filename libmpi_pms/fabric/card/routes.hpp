// Link-state routing: what one node knows of the dead cables of the torus, and the ways round them.
//
// Each node alone says which of its six ports can send. While all can, the routes are the mesh's.
#pragma once

#include <map>
#include <optional>
#include <vector>

#include "libpms/cabling.hpp"

namespace pms::torus {

// What a node has said of its ports, as it crosses the cables.
struct LinkState {
  Node node{};
  std::uint32_t version = 0;
  std::array<std::uint16_t, directions.size()> errors{};  // The driver's; 0 for a port that works.
};

class Routes {
 public:
  Routes(const Mesh& mesh, Node node) : mesh_(mesh), node_(node) {}

  // Each returns whether that was news.
  bool set_error(Direction port, int error);
  bool learn(std::span<const LinkState> states);
  // Of every node that has ever had a dead port.
  std::vector<LinkState> link_states() const;

  int error(Port port) const;
  bool is_dead(Direction port) const { return error({node_, port}) != 0; }

  // The first cable of a shortest path to another node, and the usual one if that will do. Nothing
  // if no path is left.
  std::optional<Direction> first_hop(Node to) const {
    return detours_.empty() ? mesh_.first_hop(node_, to) : detours_[index(to)];
  }
  // The nodes to which no path is left, and the dead ports that lead to them.
  const std::vector<Node>& unreachable() const { return unreachable_; }
  std::vector<Port> cut() const;

 private:
  void find_detours();

  Mesh mesh_;
  Node node_;
  std::map<Node, LinkState> states_;
  std::vector<std::optional<Direction>> detours_;  // By node. Empty while no port is dead.
  std::vector<Node> unreachable_;
};

}  // namespace pms::torus
