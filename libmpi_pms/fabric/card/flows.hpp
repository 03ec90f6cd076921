// One node's ends of the flows between it and each node: flow control, and the order of frames.
//
// A source may have only one window of bytes on the way to each destination, and the destination
// gives credit back as its rank consumes them. When a route changes, frames may overtake each other
// or come twice. So frames and credits carry running totals, and a frame that is early waits here
// for those before it. It is part of the window, which bounds that memory too.
#pragma once

#include <map>
#include <optional>

#include "card/packet.hpp"

namespace pms::torus {

class Flows {
 public:
  struct Arrival {
    Node source;
    FrameHeader header;
    std::span<const std::byte> payload;
  };

  Flows(const Mesh& mesh, Node node);

  // The most payload that a frame to `destination` may have now; nothing if it is out of credit.
  std::optional<std::size_t> allowance(Node destination) const;
  // The label of the next frame to `destination`.
  Label send(Node destination, const FrameHeader& header, std::size_t payload_bytes);
  // Data or credit for this node.
  void receive(const Label& label, const std::byte* payload);

  // The oldest frame that is in order. Its payload stays in place until consume().
  std::optional<Arrival> next_arrival() const;
  // Returns the credit to send, when it is due.
  std::optional<Label> consume();

 private:
  // In bytes since the start.
  struct Totals {
    std::uint64_t sent = 0, credited = 0;
    std::uint64_t received = 0, consumed = 0, acknowledged = 0;
  };

  std::size_t window(Node other) const;
  void deliver(const Label& label, const std::byte* payload);

  Mesh mesh_;
  Node node_;
  std::size_t far_window_;
  std::vector<Totals> totals_;
  PacketQueue arrivals_;
  std::size_t consumed_bytes_ = 0;  // Of the first packet of arrivals_.
  // By source and number.
  std::map<std::pair<Node, std::uint64_t>, std::pair<Label, std::vector<std::byte>>> out_of_order_;
};

}  // namespace pms::torus
