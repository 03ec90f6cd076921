// What ranks say to each other about messages.
//
// An eager message is sent whole, and the receiver keeps it if no receive is posted yet. Credit
// bounds how much that can be. A message that is long, synchronous or out of credit is only
// offered: its envelope takes its place in the order, and its data follows when a receive has
// matched it. Envelopes need no credit, so a receiver may ask for messages in any order.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>

#include "fabric/link.hpp"

namespace pms {

// Keeps the traffic of different communicators apart. Each rank numbers its own.
enum class Context : std::uint32_t {};

struct Envelope {
  static constexpr int any = -1;  // In a receive, for the source or the tag.

  Context context{};
  int source = 0;  // A rank in the communicator.
  int tag = 0;

  bool accepts(const Envelope& message) const {
    return context == message.context && (source == any || source == message.source) &&
           (tag == any || tag == message.tag);
  }
};

// Names an offer or a recall among those that its sender has open.
enum class Ticket : std::uint32_t {};

enum class FrameKind : std::uint8_t {
  eager,       // envelope, bytes; the payload starts the data
  eager_more,  // more of the last eager message
  offer,       // envelope, bytes, ticket; a payload is the address of the data
  grant,       // ticket; send this many bytes
  granted,     // data for the oldest grant that is not yet filled
  withdraw,    // ticket; cancel the offer whose serial number is in `bytes`
  recall,      // ticket; the same for an eager message
  withdrawn,   // ticket; no receive had matched it
  kept,        // ticket; the recall came too late, or the receiver has read the offered data
  credit,      // bytes
};

struct Header {
  FrameKind kind : 8 = FrameKind::eager;
  std::uint64_t bytes : 56 = 0;
  Ticket ticket{};
  Envelope envelope{};
};

inline FrameHeader encode(const Header& header) { return std::bit_cast<FrameHeader>(header); }
inline Header decode(const FrameHeader& header) { return std::bit_cast<Header>(header); }

// The credit that a rank gives to each other rank.
struct Allowance {
  explicit Allowance(int ranks)
      : window(std::max<std::size_t>(24UL * 1024 * 1024 / ranks, 32 * 1024UL)),
        longest_eager(std::min(window / 2, longest_burst)) {}

  // The data, and the receiver's record of it.
  static std::size_t cost(std::size_t bytes) { return bytes + 192; }

  std::size_t window;
  std::size_t longest_eager;
};

}  // namespace pms
