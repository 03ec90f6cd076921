// The machine: a 3-D torus of nodes, each cabled to its six neighbours.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace pms {

// Node sXYZ has the number (X*Ny + Y)*Nz + Z.
enum class Node : std::int32_t {};
constexpr int index(Node node) { return static_cast<int>(node); }

enum class Direction : std::uint8_t { plus_x, minus_x, plus_y, minus_y, plus_z, minus_z };
inline constexpr std::array directions{Direction::plus_x,  Direction::minus_x, Direction::plus_y,
                                       Direction::minus_y, Direction::plus_z,  Direction::minus_z};
constexpr int index(Direction direction) { return static_cast<int>(direction); }
constexpr int axis_of(Direction direction) { return index(direction) / 2; }
constexpr bool is_forward(Direction direction) { return index(direction) % 2 == 0; }
// What is sent to a direction arrives from its opposite.
constexpr Direction opposite(Direction direction) { return directions[index(direction) ^ 1]; }

constexpr const char* name_of(Direction direction) {
  return std::array{"+x", "-x", "+y", "-y", "+z", "-z"}[index(direction)];
}

enum class Parity : std::uint8_t { even, odd };

class Mesh {
 public:
  static constexpr int axes = 3;
  using Coordinates = std::array<int, axes>;

  explicit Mesh(Coordinates extents) : extents_(extents) {}
  // The paper's shapes for 32 and 64 nodes; otherwise the one closest to a cube.
  static Mesh for_nodes(int nodes);
  // Reads "2x4x4". Leading axes that are left out have length 1.
  static Mesh parse(std::string_view text);

  const Coordinates& extents() const { return extents_; }
  int size() const { return extents_[0] * extents_[1] * extents_[2]; }
  std::string shape() const;

  Coordinates coordinates(Node node) const;
  Node node(Coordinates coordinates) const;
  // "s013", or "s0-1-12" on a mesh with an axis longer than ten.
  std::string name(Node node) const;
  // The node that a host name such as "s013" or "S013.lab" stands for, if any.
  std::optional<Node> node_named(std::string_view host) const;
  Parity parity(Node node) const;
  Node neighbour(Node node, Direction direction) const;

  // All nodes, such that any run of them is a compact block: the mesh is halved across its longest
  // axis, again and again.
  std::vector<Node> compact_order() const;

  int hops(Node from, Node to) const { return hops(coordinates(from), coordinates(to)); }
  int hops(const Coordinates& from, const Coordinates& to) const;
  int most_hops() const { return extents_[0] / 2 + extents_[1] / 2 + extents_[2] / 2; }
  // The first cable of the route between two different nodes: x, then y, then z, each the short
  // way round. A pair always has the same route, which keeps its messages in order.
  Direction first_hop(Node from, Node to) const;

  // Whether `node` goes first when both ends of its cable in `direction` have something to send:
  // the even end, or the lower coordinate across the seam of an odd ring. Exactly one end does.
  bool has_right_of_way(Node node, Direction direction) const;

 private:
  Coordinates extents_;
};

}  // namespace pms
