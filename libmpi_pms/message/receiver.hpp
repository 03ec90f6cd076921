// Turns the frames of messages into completed receives, and keeps the unexpected messages.
#pragma once

#include <optional>

#include "base/pool.hpp"
#include "message/matcher.hpp"
#include "message/sender.hpp"

namespace pms {

class Receiver {
 public:
  Receiver(Link& link, Sender& sender, const Job& job);

  void start(Receive& receive);
  // Succeeds unless a message has matched it.
  void cancel(Receive& receive);
  std::optional<Match> probe(const Receive& pattern);
  // Takes the message that probe() finds out of the matching.
  UnexpectedMessage& take_probed(const Receive& pattern);
  bool has_open_receives() const;
  const Matcher& matcher() const { return matcher_; }

  // A payload belongs to the frame that the link has on show.
  using Payload = std::span<const std::byte>;
  void on_envelope(WorldRank from, const Header& header, Payload payload);
  void on_eager_data(WorldRank from, Payload payload);
  void on_rendezvous_data(WorldRank from, Payload payload);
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

  void accept(Receive& receive, WorldRank from, const Header& header, std::uintptr_t address);
  void take_over(Receive& receive, UnexpectedMessage& message);
  static void fill(Receive& receive, Payload payload);
  void keep_fragment(UnexpectedMessage& message, Payload payload);
  void buffer_own_rts(UnexpectedMessage& message);
  void return_credit(WorldRank to, std::size_t bytes);

  Link& link_;
  Sender& sender_;
  WorldRank rank_;
  CreditLimits limits_;
  Matcher matcher_;
  std::vector<Peer> peers_;
  Pool<UnexpectedMessage> messages_;
  Pool<Fragment> fragments_;
};

}  // namespace pms
