// Finds out whether a cable leads where the mesh says.
#pragma once

#include <chrono>
#include <optional>
#include <span>
#include <string>

#include "libpms/card.hpp"

namespace pms {

// One end of a cable.
struct Port {
  Node node;
  Direction direction;
};

// What is wrong if the cable in `near` leads to `far`, whose node takes the mesh to be `far_mesh`:
// "leads to s001 -z instead of s010 -y". The ports count too: on an axis of length 2, the right
// node is at the end of two cables.
std::optional<std::string> miswiring(const Mesh& mesh, Port near, const Mesh& far_mesh, Port far);
// Throws that, with the name of `near`.
void require_wiring(const Mesh& mesh, Port near, const Mesh& far_mesh, Port far);

// A packet that tells where it was sent.
class Greeting {
 public:
  Greeting(const Mesh& mesh, Port port);
  // Empty if the bytes are anything else.
  static std::optional<Greeting> read(std::span<const std::byte> bytes);

  std::span<const std::byte> bytes() const { return std::as_bytes(std::span(this, 1)); }
  Mesh mesh() const { return Mesh(extents_); }
  Port port() const { return {node_, directions[direction_]}; }

 private:
  Greeting() = default;

  std::uint32_t mark_ = 0;
  Mesh::Coordinates extents_{};
  Node node_{};
  std::uint32_t direction_ = 0;
};

// Trades greetings with all neighbours, which must do the same. Throws at the first bad cable.
void check_cabling(Card& card, const Job& job, std::chrono::milliseconds patience);

}  // namespace pms
