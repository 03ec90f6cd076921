// The point-to-point protocols.
//
// An eager message is sent whole. If no receive is posted yet, the receiver keeps it in its queue
// of unexpected messages. Credit bounds how much that can be.
//
// A message that is long, synchronous or out of credit goes by rendezvous. The sender sends a
// request to send (RTS), which has only the envelope. When a receive has matched that, the receiver
// answers clear to send (CTS), and the data follows. Or the receiver reads the sender's buffer
// itself, through the kernel or by RDMA, and answers that it has finished (FIN). An RTS needs no
// credit, so a receiver may ask for messages in any order. choices/messages.hpp has the rules that
// pick among these.
#pragma once

#include <cstdint>

#include "fabric/rdma.hpp"

namespace pms {

// Keeps the traffic of different communicators apart. Each rank numbers its own.
enum class Context : std::uint32_t {};

struct Envelope {
  static constexpr int any = -1;  // In a receive, for the source or the tag.

  Context context{};
  int source = 0;  // A rank in the communicator.
  int tag = 0;

  bool operator==(const Envelope&) const = default;
  bool accepts(const Envelope& message) const {
    return context == message.context && (source == any || source == message.source) &&
           (tag == any || tag == message.tag);
  }
};

// Names a send, among those of its rank that await an answer.
enum class SendId : std::uint32_t {};

// The comments give the members of the header that are used.
enum class FrameKind : std::uint8_t {
  eager,              // envelope, bytes. The payload starts the data.
  eager_data,         // More of the last eager message.
  rts,                // envelope, bytes, send_id. A payload is the data's RemoteAddress.
  cts,                // send_id, and how many bytes to send
  rendezvous_data,    // For the oldest CTS whose data has not all come.
  fin,                // send_id. The receiver has the data, so it is too late to cancel.
  cancel_rendezvous,  // send_id, and in `bytes` the serial number of the envelope
  cancel_eager,       // The same.
  cancel_ack,         // send_id. No receive had matched the message.
  credit,             // bytes
  rdma_done,          // From the rank's own link. `bytes` has the number of the transfer.
  // Higher layers number their own kinds from here; see Messenger::register_handler().
  first_of_higher_layers = 16,
};
inline constexpr std::size_t frame_kinds = 32;

// In the place of the address of data that its receiver cannot read.
inline constexpr RemoteAddress unexposed{~std::uint64_t{0}, ~std::uint64_t{0}};

struct Header {
  FrameKind kind = FrameKind::eager;
  std::uint64_t bytes = 0;  // Only 56 bits are sent.
  SendId send_id{};
  Envelope envelope{};
};

// A cast would go through memory, and a load that spans several fresh stores has to wait for them.
inline FrameHeader encode(const Header& header) {
  const auto pair = [](auto low, auto high) {
    return static_cast<std::uint32_t>(low) | std::uint64_t{static_cast<std::uint32_t>(high)} << 32;
  };
  return {static_cast<std::uint64_t>(header.kind) | header.bytes << 8,
          pair(header.send_id, header.envelope.context),
          pair(header.envelope.source, header.envelope.tag)};
}

inline Header decode(const FrameHeader& words) {
  return {static_cast<FrameKind>(words[0] & 0xff),
          words[0] >> 8,
          SendId{static_cast<std::uint32_t>(words[1])},
          {Context{static_cast<std::uint32_t>(words[1] >> 32)}, static_cast<int>(words[2]),
           static_cast<int>(words[2] >> 32)}};
}

// The credit that an eager message takes: its data, and the receiver's record of it.
inline std::size_t credit_for(std::size_t bytes) { return bytes + 192; }

}  // namespace pms
