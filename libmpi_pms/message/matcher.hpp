// Pairs messages with receives by MPI's rules: a message takes the oldest receive that accepts it,
// and a receive the oldest message. Both wait in a queue for their peer, so that a backlog from one
// rank does not slow down matching for another.
#pragma once

#include <vector>

#include "message/transfer.hpp"

namespace pms {

// Part of the data of an early message: leased from the link, or else a copy.
struct Piece {
  std::span<const std::byte> bytes;
  Lease lease;
  std::vector<std::byte> copy;
  ChainLinks<Piece> links;
};

// A message that came before its receive.
struct EarlyMessage {
  WorldRank from{};
  Header header;  // Eager or an offer.
  std::uint64_t serial = 0;
  std::uintptr_t address = 0;  // Of offered data, if the sender gave it.
  Chain<Piece, &Piece::links> pieces;
  ChainLinks<EarlyMessage> among_all;
  ChainLinks<EarlyMessage> among_peers;
};

class Matcher {
 public:
  explicit Matcher(int ranks) : peers_(ranks) {}

  void post(Receive& receive);
  void remove(Receive& receive);
  // Removes and returns the receive for a new message, if one is posted.
  Receive* take_receive(WorldRank from, const Envelope& envelope);

  void keep(EarlyMessage& message);
  void remove(EarlyMessage& message);
  EarlyMessage* find_message(WorldRank from, const Envelope& pattern) const;
  EarlyMessage* find_serial(WorldRank from, std::uint64_t serial) const;

  // The first few.
  std::vector<const Receive*> posted(std::size_t most) const;

 private:
  using Receives = Chain<Receive, &Receive::links>;

  struct Peer {
    Receives receives;
    Chain<EarlyMessage, &EarlyMessage::among_peers> messages;
  };

  Receives& queue_of(const Receive& receive);

  std::vector<Peer> peers_;
  Receives from_anyone_;
  Chain<EarlyMessage, &EarlyMessage::among_all> messages_;
  std::uint64_t receives_posted_ = 0;
};

}  // namespace pms
