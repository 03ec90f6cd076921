#include "libpms/cabling.hpp"

#include <algorithm>
#include <cstring>

#include "base/error.hpp"

namespace pms {
namespace {

constexpr std::uint32_t greeting_mark = 0x32726977;
constexpr int most_nodes = 1 << 20;

}  // namespace

std::optional<std::string> miswiring(const Mesh& mesh, Port near, const Mesh& far_mesh, Port far) {
  const Port due{mesh.neighbour(near.node, near.direction), opposite(near.direction)};
  if (far_mesh.extents() != mesh.extents()) {
    return formatted("leads to {} {}, which was given the mesh {} instead of {}",
                     far_mesh.name(far.node), name_of(far.direction), far_mesh.shape(),
                     mesh.shape());
  }
  if (far.node == due.node && far.direction == due.direction) return std::nullopt;
  return formatted("leads to {} {} instead of {} {}", mesh.name(far.node), name_of(far.direction),
                   mesh.name(due.node), name_of(due.direction));
}

void require_wiring(const Mesh& mesh, Port near, const Mesh& far_mesh, Port far) {
  if (const auto fault = miswiring(mesh, near, far_mesh, far)) {
    fail(ErrorClass::other, "miswired: the {} cable of {} {}; run pms-linktest",
         name_of(near.direction), mesh.name(near.node), *fault);
  }
}

Greeting::Greeting(const Mesh& mesh, Port port)
    : mark_(greeting_mark),
      extents_(mesh.extents()),
      node_(port.node),
      direction_(index(port.direction)) {}

std::optional<Greeting> Greeting::read(std::span<const std::byte> bytes) {
  Greeting greeting;
  if (bytes.size() != sizeof greeting) return std::nullopt;
  std::memcpy(&greeting, bytes.data(), sizeof greeting);
  std::int64_t nodes = 1;
  for (const int extent : greeting.extents_) {
    if (extent < 1 || (nodes *= extent) > most_nodes) return std::nullopt;
  }
  const bool is_whole = greeting.mark_ == greeting_mark &&
                        greeting.direction_ < directions.size() && index(greeting.node_) >= 0 &&
                        index(greeting.node_) < nodes;
  return is_whole ? std::optional(greeting) : std::nullopt;
}

// Every read buffer is empty, so all the greetings can leave before any is read.
void check_cabling(Card& card, const Job& job, std::chrono::milliseconds patience) {
  for (const Direction to : directions) {
    card.write(to, Greeting(job.mesh(), {job.node(), to}).bytes());
    if (card.await(write_buffer_empty, patience) == 0)
      fail(ErrorClass::other, "nobody takes packets from {}", card.cable_name(to));
    card.throw_failure(card.events() & failure_of(to));
  }
  for (const Direction from : directions) {
    if (card.await(packet_from(from) | failure_of(from), patience) == 0)
      fail(ErrorClass::other, "nothing comes over {}", card.cable_name(from));
    std::array<std::byte, 2 * sizeof(Greeting)> room{};
    const auto greeting = Greeting::read(std::span(room).first(card.read(from, room)));
    if (!greeting) fail(ErrorClass::other, "another program sends over {}", card.cable_name(from));
    require_wiring(job.mesh(), {job.node(), from}, greeting->mesh(), greeting->port());
  }
}

}  // namespace pms
