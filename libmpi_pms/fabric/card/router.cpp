#include "card/router.hpp"

#include <algorithm>
#include <cerrno>
#include <utility>

#include "base/error.hpp"

namespace pms {

using torus::frame_bytes;
using torus::Kind;
using torus::Label;
using torus::LinkState;

namespace {

constexpr std::size_t longest_payload = packet_bytes - sizeof(Label);

bool is_routed(Kind kind) { return kind >= Kind::data && kind <= Kind::farewell; }
bool is_on(const Mesh& mesh, Node node) { return index(node) >= 0 && index(node) < mesh.size(); }

}  // namespace

Router::Router(const Mesh& mesh, Node node)
    : mesh_(mesh), node_(node), flows_(mesh, node), routes_(mesh, node), farewells_(mesh, node) {
  for (const Direction port : directions)
    cables_[index(port)].exists = mesh.neighbour(node, port) != node;
}

void Router::originate(Node destination, const FrameHeader& header,
                       std::span<const std::byte> payload) {
  route(flows_.send(destination, header, payload.size()), payload.data());
}

void Router::consume() {
  if (const auto credit = flows_.consume()) route(*credit, nullptr);
}

void Router::greet() {
  for (const Direction port : directions) update_neighbour(port);
}

void Router::append_greeting(Direction port) {
  const Greeting greeting(mesh_, {node_, port});
  torus::append(cables_[index(port)].control,
                {.payload_bytes = sizeof greeting, .kind = Kind::greeting},
                greeting.bytes().data());
}

// What still waits is replaced, so a neighbour that takes nothing costs no memory.
void Router::update_neighbour(Direction port) {
  Cable& cable = cables_[index(port)];
  if (!cable.exists || routes_.is_dead(port)) return;
  cable.control.clear();
  if (is_closing_)
    return torus::append(cable.control, leaving_by(port, {.kind = Kind::last}), nullptr);
  append_greeting(port);
  const std::vector<LinkState> states = routes_.link_states();
  for (std::span rest(states); !rest.empty();) {
    const auto some = rest.first(std::min(rest.size(), longest_payload / sizeof(LinkState)));
    const Label label{.payload_bytes = static_cast<std::uint16_t>(some.size_bytes()),
                      .kind = Kind::link_states};
    torus::append(cable.control, leaving_by(port, label), std::as_bytes(some).data());
    rest = rest.subspan(some.size());
  }
}

std::vector<Direction> Router::silent_cables() const {
  std::vector<Direction> silent;
  for (const Direction from : directions) {
    const Port far{mesh_.neighbour(node_, from), opposite(from)};
    const Cable& cable = cables_[index(from)];
    if (cable.exists && !cable.heard && !routes_.is_dead(from) && routes_.error(far) == 0)
      silent.push_back(from);
  }
  return silent;
}

Router::Packet Router::alarm(std::string_view cause) {
  torus::PacketQueue queue;
  const auto bytes = static_cast<std::uint16_t>(std::min(cause.size(), longest_payload));
  torus::append(queue, {.payload_bytes = bytes, .kind = Kind::alarm},
                std::as_bytes(std::span(cause)).data());
  return queue.front();
}

void Router::check(Direction from, const Label& label, std::span<const std::byte> rest) const {
  if (frame_bytes(label) <= rest.size()) {
    const auto payload = rest.subspan(sizeof label, label.payload_bytes);
    if (label.kind == Kind::alarm) {
      throw Error(ErrorClass::other,
                  std::string(reinterpret_cast<const char*>(payload.data()), payload.size()));
    }
    if (const auto greeting = label.kind == Kind::greeting ? Greeting::read(payload) : std::nullopt)
      return require_wiring(mesh_, {node_, from}, greeting->mesh(), greeting->port());
    if (label.kind >= Kind::data && label.kind <= Kind::last && is_on(mesh_, label.source) &&
        is_on(mesh_, label.destination) && is_on(mesh_, label.last_hop) &&
        label.last_port < directions.size()) {
      return require_wiring(mesh_, {node_, from}, mesh_,
                            {label.last_hop, directions[label.last_port]});
    }
  }
  fail(ErrorClass::other, "a packet that came to {} from {} is not MPI traffic of this release",
       mesh_.name(node_), name_of(from));
}

bool Router::accept(Direction from, std::span<const std::byte> packet) {
  bool for_this_node = false;
  while (!packet.empty()) {
    const Label label = packet.size() >= sizeof(Label) ? torus::label_at(packet.data()) : Label{};
    check(from, label, packet);
    cables_[index(from)].heard = true;
    if (is_routed(label.kind)) {
      route(label, packet.data() + sizeof label);
      if (label.kind == Kind::farewell) say_farewells();
      for_this_node |= label.destination == node_;
    } else if (label.kind == Kind::link_states) {
      learn(packet.subspan(sizeof label, label.payload_bytes));
    } else if (label.kind == Kind::last && is_leaving_) {
      cables_[index(from)].heard_last = true;
      close();
    }
    packet = packet.subspan(frame_bytes(label));
  }
  return for_this_node;
}

void Router::learn(std::span<const std::byte> payload) {
  std::vector<LinkState> states(payload.size() / sizeof(LinkState));
  const auto room = std::as_writable_bytes(std::span(states));
  std::copy_n(payload.begin(), room.size(), room.begin());
  std::erase_if(states, [this](const LinkState& state) { return !is_on(mesh_, state.node); });
  if (routes_.learn(states)) follow_news();
}

void Router::follow_news() {
  if (is_closing_) return;
  greet();
  route_again(std::exchange(unroutable_, {}));
}

void Router::route(const Label& label, const std::byte* payload) {
  if (is_closing_) return;
  if (label.destination != node_) {
    const std::optional<Direction> port = routes_.first_hop(label.destination);
    if (!port) return torus::append(unroutable_, label, payload);
    torus::append(cables_[index(*port)].routed, leaving_by(*port, label), payload);
  } else if (label.kind == Kind::farewell) {
    farewells_.hear(label.source, label.number);
  } else {
    flows_.receive(label, payload);
  }
}

void Router::route_again(const torus::PacketQueue& packets) {
  for (const Packet& packet : packets) {
    for (std::size_t start = 0; start < packet.size();) {
      const Label label = torus::label_at(&packet[start]);
      if (is_routed(label.kind)) route(label, packet.data() + start + sizeof label);
      start += frame_bytes(label);
    }
  }
}

Label Router::leaving_by(Direction port, Label label) const {
  label.last_hop = node_;
  label.last_port = static_cast<std::uint8_t>(index(port));
  return label;
}

std::optional<Router::Departure> Router::next_departure() const {
  for (std::size_t turn = 0; turn < directions.size(); ++turn) {
    const std::size_t port = (next_cable_ + turn) % directions.size();
    const Cable& cable = cables_[port];
    if (!cable.control.empty()) return Departure{directions[port], cable.control.front()};
    if (!cable.routed.empty()) return Departure{directions[port], cable.routed.front()};
  }
  return std::nullopt;
}

void Router::departed(Direction direction) {
  Cable& cable = cables_[index(direction)];
  torus::PacketQueue& queue = cable.control.empty() ? cable.routed : cable.control;
  in_write_buffer_ = std::move(queue.front());
  queue.pop_front();
  unconfirmed_ = direction;
  next_cable_ = index(direction) + 1;
}

void Router::confirm() {
  const Direction port = *std::exchange(unconfirmed_, std::nullopt);
  const Packet packet = std::move(in_write_buffer_);
  if (torus::label_at(packet.data()).kind == Kind::last) cables_[index(port)].said_last = true;
  if (!routes_.set_error(port, 0)) return;
  if (is_closing_) update_neighbour(port);
  follow_news();
}

void Router::port_failed(Direction port, int error) {
  Cable& cable = cables_[index(port)];
  cable.control.clear();
  torus::PacketQueue stranded = std::exchange(cable.routed, {});
  if (unconfirmed_ == port) {
    stranded.push_front(std::move(in_write_buffer_));
    unconfirmed_.reset();
  }
  if (routes_.set_error(port, error)) follow_news();
  route_again(stranded);
}

// A cable that is plugged in but bad may pass short packets only, so it is tried with a full one.
void Router::probe(Direction port) {
  Cable& cable = cables_[index(port)];
  if (!cable.control.empty() || unconfirmed_ == port || cable.said_last) return;
  append_greeting(port);
  if (routes_.error({node_, port}) == ENOLINK) return;
  const std::size_t greetings = packet_bytes / cable.control.front().size();
  for (std::size_t count = 1; count < greetings; ++count) append_greeting(port);
}

void Router::leave() {
  is_leaving_ = true;
  farewells_.begin();
  say_farewells();
}

void Router::say_farewells() {
  farewells_.say([this](Node neighbour, std::uint64_t round) {
    route({.source = node_, .destination = neighbour, .number = round, .kind = Kind::farewell},
          nullptr);
  });
  if (farewells_.are_over()) close();
}

void Router::close() {
  if (std::exchange(is_closing_, true)) return;
  unroutable_.clear();
  for (const Direction port : directions) {
    cables_[index(port)].routed.clear();
    update_neighbour(port);
  }
}

bool Router::is_closed(Direction port) const {
  const Cable& cable = cables_[index(port)];
  return !cable.exists || (cable.said_last && cable.heard_last);
}

}  // namespace pms
