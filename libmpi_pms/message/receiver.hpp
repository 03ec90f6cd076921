// Turns the frames of messages into completed receives, and keeps the unexpected messages.
#pragma once

#include <optional>

#include "base/pool.hpp"
#include "message/matcher.hpp"
#include "message/rdma_transfers.hpp"

namespace pms {

class Receiver {
 public:
  Receiver(Link& link, Sender& sender, RdmaTransfers& rdma, const Job& job);

  [[gnu::always_inline]] void start(Receive& receive) {
    receive.done = receive.cancelled = false;
    receive.match = {};
    receive.position = 0;
    if (receive.matched != nullptr || matcher_.has_messages()) return match_or_post(receive);
    matcher_.post(receive);
  }
  // For a rank's message to itself. If its receive is posted and no earlier one is on the way, it
  // is copied straight there, and both are done.
  bool take_from_self(Send& send);
  // Succeeds unless a message has matched it.
  void cancel(Receive& receive);
  std::optional<Match> probe(const Receive& pattern);
  // Takes the message that probe() finds out of the matching.
  UnexpectedMessage& take_probed(const Receive& pattern);
  bool has_open_receives() const { return matcher_.has_receives() || unfilled_ != 0; }
  const Matcher& matcher() const { return matcher_; }

  // For the usual frame: a whole eager message that fits the first receive in line. With any other
  // it does nothing, and returns false.
  [[gnu::always_inline]] bool deliver_at_once(const Frame& frame) {
    const Header header = decode(frame.header);
    if (header.kind != FrameKind::eager || header.bytes != frame.payload.size()) return false;
    Receive* receive = matcher_.first_in_line(frame.source);
    if (receive == nullptr || !receive->pattern.accepts(header.envelope) ||
        header.bytes > receive->buffer.bytes() || receive->consumer != nullptr)
      return false;
    matcher_.remove(*receive);
    receive->match = {header.envelope.source, header.envelope.tag, header.bytes};
    receive->done = true;
    receive->buffer.unpack<copy_many_bytes_in>(0, frame.payload);
    ++peers_[frame.source].envelopes;
    return_credit(frame.source, CreditLimits::cost(frame.payload.size()));
    return true;
  }

  // A payload belongs to the frame that the link has on show.
  using Payload = std::span<const std::byte>;
  void on_envelope(WorldRank from, const Header& header, Payload payload);
  // With a `mark`, the sender wants to know what the copy has cost.
  void on_eager_data(WorldRank from, Payload payload, SendId mark = {});
  void on_rendezvous_data(WorldRank from, Payload payload, SendId mark);
  void on_cancel_rendezvous(WorldRank from, SendId send_id, std::uint64_t serial);
  void on_cancel_eager(WorldRank from, SendId send_id, std::uint64_t serial);

 private:
  struct Peer {
    // Where the rest of its last eager message goes: one of the two.
    Receive* filling = nullptr;
    UnexpectedMessage* unexpected = nullptr;
    IntrusiveList<Receive, &Receive::links> cleared;
    std::size_t credit_owed = 0;
    std::uint64_t envelopes = 0;
  };

  // The time for which some rendezvous has been waiting for its data. Those that overlap share a
  // core, so they are timed together. In an exchange, the time includes the rank's own writing.
  struct RendezvousClock {
    std::chrono::steady_clock::time_point start;
    std::size_t bytes = 0, open_receives = 0;
  };

  void match_or_post(Receive& receive);
  void accept(Receive& receive, WorldRank from, const Header& header, RemoteAddress address);
  void take_over(Receive& receive, UnexpectedMessage& message);
  static void fill(Receive& receive, Payload payload);
  void send_cost(WorldRank to, SendId mark, CopyCost cost);
  bool read_whole(Receive& receive, WorldRank from, SendId send_id, RemoteAddress address);
  bool start_reading(Receive& receive, WorldRank from, SendId send_id, RemoteAddress address);
  void keep_fragment(UnexpectedMessage& message, Payload payload);
  void buffer_own_rts(UnexpectedMessage& message);
  // The quarter of a window that may stay owed for ever still leaves room for any eager message.
  void return_credit(WorldRank to, std::size_t bytes) {
    if ((peers_[to].credit_owed += bytes) >= limits_.window / 4) send_credit(to);
  }
  [[gnu::noinline]] void send_credit(WorldRank to);

  Link& link_;
  Sender& sender_;
  WorldRank rank_;
  CreditLimits limits_;
  Matcher matcher_;
  PerRank<Peer> peers_;
  std::size_t unfilled_ = 0;  // The receives that have matched, and still wait for data.
  RendezvousClock rendezvous_clock_;
  Pool<UnexpectedMessage> messages_;
  Pool<Fragment> fragments_;
  RdmaTransfers& rdma_;
};

}  // namespace pms
