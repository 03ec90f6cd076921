#include "card/router.hpp"

#include <algorithm>
#include <cstring>

#include "base/error.hpp"
#include "libpms/cabling.hpp"

namespace pms {
namespace {

constexpr std::size_t widest_window = 256 * 1024UL;
constexpr std::size_t narrowest_window = 4 * 1024UL;
// What a node holds for others if every pair of nodes has a full window waiting at every hop.
constexpr std::size_t relay_budget = 16UL * 1024 * 1024;
constexpr std::size_t frame_alignment = 8;

std::size_t far_window(const Mesh& mesh) {
  // On a torus, as many routes pass through a node as the routes from it have hops.
  std::size_t routes = 1;
  for (int node = 0; node < mesh.size(); ++node) routes += mesh.hops(Node{0}, Node{node});
  return std::clamp(relay_budget / routes, narrowest_window, widest_window);
}

template <class T>
T load(const std::byte* bytes) {
  T value;
  std::memcpy(&value, bytes, sizeof value);
  return value;
}

}  // namespace

Router::Router(const Mesh& mesh, Node node, std::size_t largest_packet)
    : mesh_(mesh),
      node_(node),
      largest_packet_(largest_packet),
      far_window_(far_window(mesh)),
      accounts_(mesh.size()) {}

std::size_t Router::frame_bytes(const Label& label) {
  return sizeof label + round_up(label.payload_bytes, frame_alignment);
}

std::size_t Router::window(Node other) const {
  return mesh_.hops(node_, other) <= 1 ? widest_window : far_window_;
}

// Credit comes back half a window at a time and a frame takes at most a quarter, so a sender that
// is refused always has credit coming.
std::optional<std::size_t> Router::allowance(Node destination) const {
  const std::size_t limit = window(destination);
  const std::size_t frame =
      std::min(limit / 4 / frame_alignment * frame_alignment, largest_packet_);
  if (accounts_[index(destination)].on_the_way + frame > limit) return std::nullopt;
  return frame - sizeof(Label);
}

void Router::originate(Node destination, const FrameHeader& header,
                       std::span<const std::byte> payload) {
  const Label label{node_, destination, static_cast<std::uint32_t>(payload.size()), 0, header};
  accounts_[index(destination)].on_the_way += frame_bytes(label);
  route(label, payload.data());
}

void Router::greet() {
  for (const Direction to : directions) {
    const Greeting greeting(mesh_, {node_, to});
    const Label label{.payload_bytes = sizeof greeting, .kind = Kind::greeting};
    if (mesh_.neighbour(node_, to) != node_) depart(to, label, greeting.bytes().data());
  }
}

std::vector<Direction> Router::silent_cables() const {
  std::vector<Direction> silent;
  for (const Direction from : directions) {
    if (!heard_[index(from)] && mesh_.neighbour(node_, from) != node_) silent.push_back(from);
  }
  return silent;
}

Router::Packet Router::alarm(std::string_view cause) const {
  std::deque<Packet> queue;
  append(queue, {.payload_bytes = static_cast<std::uint32_t>(cause.size()), .kind = Kind::alarm},
         std::as_bytes(std::span(cause)).data(), false);
  return queue.front();
}

void Router::check(Direction from, const Label& label, std::span<const std::byte> rest) const {
  const auto on_mesh = [this](Node node) { return index(node) >= 0 && index(node) < mesh_.size(); };
  if (frame_bytes(label) <= rest.size()) {
    const auto payload = rest.subspan(sizeof label, label.payload_bytes);
    if (label.kind == Kind::alarm) {
      throw Error(ErrorClass::other,
                  std::string(reinterpret_cast<const char*>(payload.data()), payload.size()));
    }
    if (const auto greeting = label.kind == Kind::greeting ? Greeting::read(payload) : std::nullopt)
      return require_wiring(mesh_, {node_, from}, greeting->mesh(), greeting->port());
    if ((label.kind == Kind::data || label.kind == Kind::farewell) && on_mesh(label.source) &&
        on_mesh(label.destination) && on_mesh(label.last_hop) &&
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
    const Label label = packet.size() >= sizeof(Label) ? load<Label>(packet.data()) : Label{};
    check(from, label, packet);
    heard_[index(from)] = true;
    if (label.kind == Kind::farewell) {
      ++rounds_heard_[index(from)];
      say_farewells();
    } else if (label.kind == Kind::data && rounds_said_ < last_round()) {
      route(label, packet.data() + sizeof label);
    }
    for_this_node |= label.kind != Kind::greeting && label.destination == node_;
    packet = packet.subspan(frame_bytes(label));
  }
  return for_this_node;
}

void Router::route(const Label& label, const std::byte* payload) {
  if (label.destination != node_) {
    depart(mesh_.first_hop(node_, label.destination), label, payload);
  } else if (label.credit != 0) {
    accounts_[index(label.source)].on_the_way -= label.credit;
  } else {
    // The rank may be reading the first packet, which must not move.
    append(arrivals_, label, payload, arrivals_.size() > 1);
  }
}

void Router::depart(Direction to, Label label, const std::byte* payload) {
  label.last_hop = node_;
  label.last_port = static_cast<std::uint16_t>(index(to));
  append(departures_[index(to)], label, payload, true);
}

void Router::append(std::deque<Packet>& queue, const Label& label, const std::byte* payload,
                    bool may_extend) const {
  const std::size_t bytes = frame_bytes(label);
  if (!may_extend || queue.empty() || queue.back().size() + bytes > largest_packet_) {
    queue.emplace_back().reserve(bytes);
  }
  Packet& packet = queue.back();
  const auto label_bytes = std::as_bytes(std::span(&label, 1));
  packet.insert(packet.end(), label_bytes.begin(), label_bytes.end());
  if (payload != nullptr) packet.insert(packet.end(), payload, payload + label.payload_bytes);
  packet.resize(round_up(packet.size(), frame_alignment));
}

void Router::leave() {
  leaving_ = true;
  say_farewells();
}

int Router::rounds_heard() const {
  int rounds = last_round();
  for (const Direction from : directions) {
    if (mesh_.neighbour(node_, from) != node_)
      rounds = std::min(rounds, rounds_heard_[index(from)]);
  }
  return rounds;
}

void Router::say_farewells() {
  while (leaving_ && rounds_said_ < last_round() && rounds_said_ <= rounds_heard()) {
    ++rounds_said_;
    for (const Direction to : directions) {
      const Label label{
          .source = node_, .destination = mesh_.neighbour(node_, to), .kind = Kind::farewell};
      if (label.destination != node_) depart(to, label, nullptr);
    }
  }
}

bool Router::has_left() const {
  return rounds_said_ == last_round() && rounds_heard() == last_round() && !next_departure();
}

std::optional<Router::Departure> Router::next_departure() const {
  for (std::size_t turn = 0; turn < directions.size(); ++turn) {
    const std::size_t cable = (next_cable_ + turn) % directions.size();
    if (!departures_[cable].empty())
      return Departure{directions[cable], departures_[cable].front()};
  }
  return std::nullopt;
}

void Router::departed(Direction direction) {
  departures_[index(direction)].pop_front();
  next_cable_ = index(direction) + 1;
}

std::optional<Router::Arrival> Router::next_arrival() const {
  if (arrivals_.empty()) return std::nullopt;
  const std::byte* frame = arrivals_.front().data() + consumed_bytes_;
  const auto label = load<Label>(frame);
  return Arrival{label.source, label.header, {frame + sizeof label, label.payload_bytes}};
}

void Router::consume() {
  const auto label = load<Label>(arrivals_.front().data() + consumed_bytes_);
  consumed_bytes_ += frame_bytes(label);
  if (consumed_bytes_ == arrivals_.front().size()) {
    arrivals_.pop_front();
    consumed_bytes_ = 0;
  }
  std::uint32_t& owed = accounts_[index(label.source)].owed;
  owed += frame_bytes(label);
  if (owed >= window(label.source) / 2) {
    route({node_, label.source, 0, std::exchange(owed, 0), {}}, nullptr);
  }
}

}  // namespace pms
