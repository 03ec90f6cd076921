// Pairs messages with receives by MPI's rules: a message takes the oldest receive that accepts it,
// and a receive the oldest message. Both wait in a queue for their peer, so that a backlog from one
// rank does not slow down matching for another.
#pragma once

#include <vector>

#include "message/transfer.hpp"

namespace pms {

// Part of the data of an unexpected message: leased from the link, or else a copy.
struct Fragment {
  std::span<const std::byte> bytes;
  Lease lease;
  std::vector<std::byte> copy;
  ListNode<Fragment> links;
};

// A message that came before its receive.
struct UnexpectedMessage {
  WorldRank from{};
  Header header;  // Eager or an RTS.
  std::uint64_t serial = 0;
  std::uintptr_t address = 0;  // Of the sender's buffer, if the RTS had it.
  IntrusiveList<Fragment, &Fragment::links> fragments;
  ListNode<UnexpectedMessage> among_all;
  ListNode<UnexpectedMessage> among_peers;
};

class Matcher {
 public:
  explicit Matcher(int ranks) : peers_(ranks) {}

  void post(Receive& receive);
  void remove(Receive& receive);
  // Removes and returns the receive for a new message, if one is posted.
  Receive* take_receive(WorldRank from, const Envelope& envelope);

  void add_unexpected(UnexpectedMessage& message);
  void remove(UnexpectedMessage& message);
  UnexpectedMessage* find_message(WorldRank from, const Envelope& pattern) const;
  UnexpectedMessage* find_serial(WorldRank from, std::uint64_t serial) const;

  // The first few.
  std::vector<const Receive*> posted(std::size_t most) const;

 private:
  using Receives = IntrusiveList<Receive, &Receive::links>;

  struct Peer {
    Receives receives;
    IntrusiveList<UnexpectedMessage, &UnexpectedMessage::among_peers> messages;
  };

  Receives& queue_of(const Receive& receive);

  std::vector<Peer> peers_;
  Receives from_anyone_;
  IntrusiveList<UnexpectedMessage, &UnexpectedMessage::among_all> messages_;
  std::uint64_t receives_posted_ = 0;
};

}  // namespace pms
