// Turns the frames of messages into completed receives, and keeps the unexpected messages.
#pragma once

#include <functional>
#include <optional>

#include "base/pool.hpp"
#include "message/matcher.hpp"
#include "message/sender.hpp"

namespace pms {

class Receiver {
 public:
  // Follows a read or write by RDMA, and runs as a frame's handler does.
  using Sequel = std::function<void()>;

  Receiver(Link& link, Sender& sender, const Job& job);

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
  // False if the link cannot do it.
  bool start(const Rdma::Transfer& transfer, Sequel sequel);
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
    return_credit(frame.source, credit_for(frame.payload.size()));
    return true;
  }

  // A payload belongs to the frame that the link has on show.
  using Payload = std::span<const std::byte>;
  void on_envelope(WorldRank from, const Header& header, Payload payload);
  void on_eager_data(WorldRank from, Payload payload);
  void on_rendezvous_data(WorldRank from, Payload payload);
  void on_cancel(WorldRank from, const Header& header);
  void on_rdma_done(std::size_t number);

 private:
  struct Peer {
    // Where the rest of its last eager message goes: one of the two.
    Receive* filling = nullptr;
    UnexpectedMessage* unexpected = nullptr;
    IntrusiveList<Receive, &Receive::links> cleared;
    std::size_t credit_owed = 0, most_owed = 0;
    std::uint64_t envelopes = 0;
  };

  void match_or_post(Receive& receive);
  void accept(Receive& receive, WorldRank from, const Header& header, RemoteAddress address);
  void take_over(Receive& receive, UnexpectedMessage& message);
  static void fill(Receive& receive, Payload payload);
  bool read_whole(Receive& receive, WorldRank from, SendId send_id, RemoteAddress address);
  void keep_fragment(UnexpectedMessage& message, Payload payload);
  void buffer_own_rts(UnexpectedMessage& message);
  void return_credit(WorldRank to, std::size_t bytes) {
    if (Peer& peer = peers_[to]; (peer.credit_owed += bytes) >= peer.most_owed) send_credit(to);
  }
  [[gnu::noinline]] void send_credit(WorldRank to);

  Link& link_;
  Sender& sender_;
  WorldRank rank_;
  std::size_t kept_fragment_;
  Matcher matcher_;
  PerRank<Peer> peers_;
  std::size_t unfilled_ = 0;  // The receives that have matched, and still wait for data.
  Pool<UnexpectedMessage> messages_;
  Pool<Fragment> fragments_;
  std::vector<Sequel> sequels_;
  std::vector<std::size_t> spare_sequels_;
};

}  // namespace pms
