// Turns the frames of messages into completed receives, and keeps the messages that come early.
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
  std::optional<Match> probe(const Receive& pattern) const;
  // Takes the message that probe() finds out of the matching.
  EarlyMessage& set_aside(const Receive& pattern);
  const Matcher& matcher() const { return matcher_; }

  // A payload belongs to the frame that the link has on show.
  using Payload = std::span<const std::byte>;
  void on_envelope(WorldRank from, const Header& header, Payload payload);
  void on_eager_data(WorldRank from, Payload payload);
  void on_granted_data(WorldRank from, Payload payload);
  void on_withdraw(WorldRank from, Ticket ticket, std::uint64_t serial);
  void on_recall(WorldRank from, Ticket ticket, std::uint64_t serial);

 private:
  struct Peer {
    // Where the rest of its last eager message goes: one of the two.
    Receive* filling = nullptr;
    EarlyMessage* gathering = nullptr;
    Chain<Receive, &Receive::links> granted;
    std::size_t credit_owed = 0;
    std::uint64_t envelopes = 0;
  };

  void accept(Receive& receive, WorldRank from, const Header& header, std::uintptr_t address);
  void take_over(Receive& receive, EarlyMessage& message);
  static void fill(Receive& receive, Payload payload);
  void gather(EarlyMessage& message, Payload payload);
  void buffer_own_offer(EarlyMessage& message);
  void return_credit(WorldRank to, std::size_t bytes);

  Link& link_;
  Sender& sender_;
  WorldRank rank_;
  Allowance allowance_;
  Matcher matcher_;
  std::vector<Peer> peers_;
  Pool<EarlyMessage> messages_;
  Pool<Piece> pieces_;
};

}  // namespace pms
