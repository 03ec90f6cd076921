// Pairs messages with receives by MPI's rules: a message takes the oldest receive that accepts it,
// and a receive the oldest message. Both wait in a queue for their peer, so that a backlog from one
// rank does not slow down matching for another.
//
// Searching a short queue is fastest, and so is one that is matched in order. Once a search has
// passed many entries, the receives or the messages are also indexed by envelope, until few are
// left. A message has four patterns that accept it: with or without its source, and with or without
// its tag.
#pragma once

#include <memory>
#include <vector>

#include "fabric/per_rank.hpp"
#include "message/envelope_index.hpp"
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
  struct IndexEntry {
    UnexpectedMessage* message = nullptr;
    ListNode<IndexEntry> links;
  };

  bool is_short() const {
    return header.kind == FrameKind::eager && header.bytes <= short_data.size();
  }

  WorldRank from{};
  Header header;  // Eager or an RTS.
  std::uint64_t serial = 0;
  RemoteAddress address = unexposed;  // Of the sender's buffer, if the RTS had it.
  // An eager message's data is in one of these two.
  std::array<std::byte, 16> short_data;
  IntrusiveList<Fragment, &Fragment::links> fragments;
  ListNode<UnexpectedMessage> among_all;
  ListNode<UnexpectedMessage> among_peers;
  std::array<IndexEntry, 4> in_index;  // Under each pattern that accepts it.
};

class Matcher {
 public:
  explicit Matcher(int ranks);

  void post(Receive& receive) {
    receive.posted = true;
    receive.order = receives_posted_++;
    queue_of(receive).push_back(receive);
    ++receive_count_;
    latest_source_ = receive.from;
    sum_of_sources_ += index(receive.from);
    if (receive_index_) [[unlikely]]
      add_to_index(receive);
  }
  void remove(Receive& receive) {
    receive.posted = false;
    queue_of(receive).erase(receive);
    --receive_count_;
    sum_of_sources_ -= index(receive.from);
    if (receive_index_) [[unlikely]]
      remove_from_index(receive);
  }
  // The oldest receive that a message from that rank could match, or null if finding out takes a
  // search.
  Receive* first_in_line(WorldRank from) const {
    Receive* named = peers_[from].receives.front();
    return from_anyone_.empty() ? named : named == nullptr ? from_anyone_.front() : nullptr;
  }
  // Removes and returns the receive for a new message, if one is posted.
  Receive* take_receive(WorldRank from, const Envelope& envelope);

  void add_unexpected(UnexpectedMessage& message);
  void remove(UnexpectedMessage& message);
  UnexpectedMessage* find_message(WorldRank from, const Envelope& pattern);
  UnexpectedMessage* find_serial(WorldRank from, std::uint64_t serial) const;

  bool has_receives() const { return receive_count_ != 0; }
  // That of the only receive that is waiting, or else of the last one posted, while a receive
  // still names that rank.
  std::optional<WorldRank> awaited_source() const {
    if (receive_count_ == 1) return static_cast<WorldRank>(sum_of_sources_);
    return peers_[latest_source_].receives.empty() ? std::nullopt : std::optional(latest_source_);
  }
  bool has_messages() const { return message_count_ != 0; }
  // The first few.
  std::vector<const Receive*> posted(std::size_t most) const;

 private:
  using Receives = IntrusiveList<Receive, &Receive::links>;

  struct Peer {
    Receives receives;
    IntrusiveList<UnexpectedMessage, &UnexpectedMessage::among_peers> messages;
  };

  using ReceiveIndex = EnvelopeIndex<Receive, &Receive::in_index>;
  using IndexEntry = UnexpectedMessage::IndexEntry;
  using MessageIndex = EnvelopeIndex<IndexEntry, &IndexEntry::links>;

  Receives& queue_of(const Receive& receive) {
    return receive.pattern.source == Envelope::any ? from_anyone_ : peers_[receive.from].receives;
  }
  // These use the indices, and the look-ups first make them if need be.
  [[gnu::noinline]] Receive* look_up_receive(const Envelope& envelope);
  [[gnu::noinline]] UnexpectedMessage* look_up_message(const Envelope& pattern);
  [[gnu::noinline]] void add_to_index(Receive& receive);
  [[gnu::noinline]] void add_to_index(UnexpectedMessage& message);
  [[gnu::noinline]] void remove_from_index(Receive& receive);
  [[gnu::noinline]] void remove_from_index(UnexpectedMessage& message);

  PerRank<Peer> peers_;
  Receives from_anyone_;
  IntrusiveList<UnexpectedMessage, &UnexpectedMessage::among_all> messages_;
  std::uint64_t receives_posted_ = 0;
  WorldRank latest_source_{};
  std::size_t receive_count_ = 0, message_count_ = 0, sum_of_sources_ = 0;
  std::size_t longest_search_;
  std::unique_ptr<ReceiveIndex> receive_index_;
  std::unique_ptr<MessageIndex> message_index_;
};

}  // namespace pms
