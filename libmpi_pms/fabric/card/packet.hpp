// What a cable carries: a packet of whole frames, each a label and a payload.
#pragma once

#include <cstring>
#include <deque>
#include <vector>

#include "fabric/link.hpp"
#include "libpms/card.hpp"

namespace pms::torus {

using Packet = std::vector<std::byte>;
using PacketQueue = std::deque<Packet>;

enum class Kind : std::uint8_t {
  // These go to the label's destination.
  data = 0xc1,  // The number counts the bytes that the source had sent there before.
  credit,       // The number counts the bytes that the source has consumed from there.
  farewell,     // The number is the round.
  // These cross one cable.
  link_states,
  last,  // Nothing follows on this cable.
  // So do these, whose labels hold only the kind and the size.
  greeting,
  alarm,
};

struct Label {
  Node source{};
  Node destination{};
  std::uint64_t number = 0;
  FrameHeader header{};
  Node last_hop{};
  std::uint16_t payload_bytes = 0;
  std::uint8_t last_port = 0;
  Kind kind = Kind::data;
};

inline constexpr std::size_t frame_alignment = 8;

inline std::size_t frame_bytes(const Label& label) {
  return sizeof label + round_up(label.payload_bytes, frame_alignment);
}

inline Label label_at(const std::byte* frame) {
  Label label;
  std::memcpy(&label, frame, sizeof label);
  return label;
}

// Adds a frame to the last packet if it may and that has room, or else starts another.
inline void append(PacketQueue& queue, const Label& label, const std::byte* payload,
                   bool may_extend = true) {
  const std::size_t bytes = frame_bytes(label);
  if (!may_extend || queue.empty() || queue.back().size() + bytes > packet_bytes) {
    queue.emplace_back().reserve(bytes);
  }
  Packet& packet = queue.back();
  const auto label_bytes = std::as_bytes(std::span(&label, 1));
  packet.insert(packet.end(), label_bytes.begin(), label_bytes.end());
  if (payload != nullptr) packet.insert(packet.end(), payload, payload + label.payload_bytes);
  packet.resize(round_up(packet.size(), frame_alignment));
}

}  // namespace pms::torus
