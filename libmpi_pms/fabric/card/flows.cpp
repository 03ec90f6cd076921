#include "card/flows.hpp"

#include <algorithm>

namespace pms::torus {
namespace {

constexpr std::size_t widest_window = 256 * 1024UL;
constexpr std::size_t narrowest_window = 4 * 1024UL;
// What a node holds for others if every pair of nodes has a full window waiting at every hop of its
// usual route.
constexpr std::size_t relay_budget = 16UL * 1024 * 1024;

std::size_t far_window(const Mesh& mesh) {
  // On a torus, as many routes pass through a node as the routes from it have hops.
  std::size_t routes = 1;
  for (int node = 0; node < mesh.size(); ++node) routes += mesh.hops(Node{0}, Node{node});
  return std::clamp(relay_budget / routes, narrowest_window, widest_window);
}

}  // namespace

Flows::Flows(const Mesh& mesh, Node node)
    : mesh_(mesh), node_(node), far_window_(far_window(mesh)), totals_(mesh.size()) {}

std::size_t Flows::window(Node other) const {
  return mesh_.hops(node_, other) <= 1 ? widest_window : far_window_;
}

// Credit comes back half a window at a time and a frame takes at most a quarter, so a sender that
// is refused always has credit coming.
std::optional<std::size_t> Flows::allowance(Node destination) const {
  const std::size_t limit = window(destination);
  const std::size_t frame = std::min(limit / 4 / frame_alignment * frame_alignment, packet_bytes);
  const Totals& totals = totals_[index(destination)];
  if (totals.sent - totals.credited + frame > limit) return std::nullopt;
  return frame - sizeof(Label);
}

Label Flows::send(Node destination, const FrameHeader& header, std::size_t payload_bytes) {
  std::uint64_t& sent = totals_[index(destination)].sent;
  const Label label{.source = node_,
                    .destination = destination,
                    .number = sent,
                    .header = header,
                    .payload_bytes = static_cast<std::uint16_t>(payload_bytes)};
  sent += frame_bytes(label);
  return label;
}

void Flows::receive(const Label& label, const std::byte* payload) {
  Totals& totals = totals_[index(label.source)];
  if (label.kind == Kind::credit) {
    totals.credited = std::max(totals.credited, label.number);
  } else if (label.number > totals.received) {
    out_of_order_.try_emplace({label.source, label.number}, label,
                              std::vector(payload, payload + label.payload_bytes));
  } else if (label.number == totals.received) {
    deliver(label, payload);
    while (const auto next = out_of_order_.extract({label.source, totals.received}))
      deliver(next.mapped().first, next.mapped().second.data());
  }
}

// The rank may be reading the first packet, which must not move.
void Flows::deliver(const Label& label, const std::byte* payload) {
  append(arrivals_, label, payload, arrivals_.size() > 1);
  totals_[index(label.source)].received += frame_bytes(label);
}

std::optional<Flows::Arrival> Flows::next_arrival() const {
  if (arrivals_.empty()) return std::nullopt;
  const std::byte* frame = arrivals_.front().data() + consumed_bytes_;
  const Label label = label_at(frame);
  return Arrival{label.source, label.header, {frame + sizeof label, label.payload_bytes}};
}

std::optional<Label> Flows::consume() {
  const Label label = label_at(arrivals_.front().data() + consumed_bytes_);
  consumed_bytes_ += frame_bytes(label);
  if (consumed_bytes_ == arrivals_.front().size()) {
    arrivals_.pop_front();
    consumed_bytes_ = 0;
  }
  Totals& totals = totals_[index(label.source)];
  totals.consumed += frame_bytes(label);
  if (totals.consumed - totals.acknowledged < window(label.source) / 2) return std::nullopt;
  totals.acknowledged = totals.consumed;
  return Label{.source = node_,
               .destination = label.source,
               .number = totals.consumed,
               .kind = Kind::credit};
}

}  // namespace pms::torus
