#include "mesh/mesh.hpp"

#include <algorithm>
#include <cstdlib>

#include "base/error.hpp"
#include "mesh/grid.hpp"

namespace pms {
namespace {

void append_in_halves(const Mesh& mesh, Mesh::Coordinates corner, Mesh::Coordinates extents,
                      std::vector<Node>& order) {
  const auto axis = std::ranges::max_element(extents) - extents.begin();
  const int length = extents[axis];
  if (length == 1) return order.push_back(mesh.node(corner));
  extents[axis] = length / 2;
  append_in_halves(mesh, corner, extents, order);
  corner[axis] += length / 2;
  extents[axis] = length - length / 2;
  append_in_halves(mesh, corner, extents, order);
}

}  // namespace

Mesh Mesh::for_nodes(int nodes) {
  if (nodes == 64) return Mesh({2, 4, 8});
  const std::vector<int> factors = balanced_factors(nodes, axes);
  return Mesh({factors[2], factors[1], factors[0]});
}

Mesh Mesh::parse(std::string_view text) {
  const std::vector<int> given = parse_extents(text);
  if (given.size() > axes) {
    fail(ErrorClass::argument,
         "the mesh {} has {} axes, but the machine has three; a program's own grid goes in --grid",
         text, given.size());
  }
  Coordinates extents{1, 1, 1};
  for (std::size_t i = 0; i < given.size(); ++i) extents.at(axes - given.size() + i) = given[i];
  return Mesh(extents);
}

std::string Mesh::shape() const { return format_extents(extents_); }

Mesh::Coordinates Mesh::coordinates(Node node) const {
  const int number = index(node);
  return {number / extents_[2] / extents_[1], number / extents_[2] % extents_[1],
          number % extents_[2]};
}

Node Mesh::node(Coordinates coordinates) const {
  return Node{(coordinates[0] * extents_[1] + coordinates[1]) * extents_[2] + coordinates[2]};
}

std::string Mesh::name(Node node) const {
  const auto [x, y, z] = coordinates(node);
  const char* gap = *std::max_element(extents_.begin(), extents_.end()) > 10 ? "-" : "";
  return formatted("s{1}{0}{2}{0}{3}", gap, x, y, z);
}

std::optional<Node> Mesh::node_named(std::string_view host) const {
  std::string label(host.substr(0, host.find('.')));
  if (label.starts_with('S')) label.front() = 's';
  for (int number = 0; number < size(); ++number) {
    if (name(Node{number}) == label) return Node{number};
  }
  return std::nullopt;
}

Parity Mesh::parity(Node node) const {
  const auto [x, y, z] = coordinates(node);
  return (x + y + z) % 2 == 0 ? Parity::even : Parity::odd;
}

Node Mesh::neighbour(Node node, Direction direction) const {
  Coordinates position = coordinates(node);
  const int axis = axis_of(direction);
  position[axis] += is_forward(direction) ? 1 : extents_[axis] - 1;
  position[axis] %= extents_[axis];
  return this->node(position);
}

std::vector<Node> Mesh::compact_order() const {
  std::vector<Node> order;
  append_in_halves(*this, {}, extents_, order);
  return order;
}

int Mesh::hops(const Coordinates& from, const Coordinates& to) const {
  int total = 0;
  for (int axis = 0; axis < axes; ++axis) {
    const int gap = std::abs(to[axis] - from[axis]);
    total += std::min(gap, extents_[axis] - gap);
  }
  return total;
}

Direction Mesh::first_hop(Node from, Node to) const {
  const Coordinates here = coordinates(from);
  const Coordinates there = coordinates(to);
  int axis = 0;
  while (axis < axes - 1 && here[axis] == there[axis]) ++axis;
  const int ahead = (there[axis] - here[axis] + extents_[axis]) % extents_[axis];
  const int behind = extents_[axis] - ahead;
  // Half-way round, even and odd coordinates part ways, which loads all cables alike.
  const bool forward = ahead < behind || (ahead == behind && (behind == 1 || here[axis] % 2 == 0));
  return directions[2 * axis + (forward ? 0 : 1)];
}

bool Mesh::has_right_of_way(Node node, Direction direction) const {
  const Node other = neighbour(node, direction);
  if (other == node) return is_forward(direction);
  if (parity(other) != parity(node)) return parity(node) == Parity::even;
  return node < other;
}

}  // namespace pms
