// One send or one receive. The caller owns it, fills in the first group of members and keeps it in
// place from the start until `done`.
#pragma once

#include "base/intrusive_list.hpp"
#include "datatype/buffer.hpp"
#include "message/protocol.hpp"

namespace pms {

struct Send {
  enum class Step : std::uint8_t {
    queued,
    eager,
    cancelling_eager,
    rts_sent,
    cancelling_rendezvous,
    cleared,
    buffered,  // A copy has taken its place.
    delivered  // Straight to a receive of the same rank.
  };
  enum class Whole : std::uint8_t { message, partitioned, window_access };

  Buffer buffer;
  WorldRank to{};
  Envelope envelope;
  const std::string* comm_label = nullptr;  // Null in the library's own traffic.
  bool synchronous = false;
  bool may_move = false;           // The caller may put a copy in the place of `buffer` on the way.
  bool cancellable = false;        // The program has a request for it.
  bool wants_single_copy = false;  // A collective starts so many that they would leave the cache.
  Whole part_of = Whole::message;

  bool done = false;
  bool cancelled = false;

  Step step = Step::queued;
  SendId send_id{};
  std::uint64_t serial = 0;  // Among the envelopes for its peer.
  std::size_t position = 0;
  std::size_t end = 0;
  ListNode<Send> links{};
};

// What a receive or a probe found.
struct Match {
  int source = 0;
  int tag = 0;
  std::size_t bytes = 0;  // As sent.
};

struct UnexpectedMessage;

// Uses a message's data straight from the link, which saves the copy into the receive's buffer.
class Consumer {
 public:
  // False if it does not take these bytes, which then go to the buffer. It may be passed over.
  virtual bool take(std::size_t position, std::span<const std::byte> data) = 0;

 protected:
  ~Consumer() = default;
};

struct Receive {
  Buffer buffer;
  WorldRank from{};  // Unless the source is a wildcard.
  Envelope pattern;
  const std::string* comm_label = nullptr;
  UnexpectedMessage* matched = nullptr;  // By a matched probe. It overrides the pattern.
  Consumer* consumer = nullptr;
  bool cancellable = false;  // The program has a request for it.

  bool done = false;
  bool cancelled = false;
  Match match{};

  bool posted = false;
  std::uint64_t order = 0;
  std::size_t position = 0;
  ListNode<Receive> links{}, in_index{};

  bool truncated() const { return match.bytes > buffer.bytes(); }
  std::size_t bytes_received() const { return std::min(match.bytes, buffer.bytes()); }
};

}  // namespace pms
