#include "message/matcher.hpp"

#include "choices/messages.hpp"

namespace pms {
namespace {

std::array<Envelope, 4> patterns_accepting(const Envelope& envelope) {
  const auto [context, source, tag] = envelope;
  return {{envelope,
           {context, source, Envelope::any},
           {context, Envelope::any, tag},
           {context, Envelope::any, Envelope::any}}};
}

Receive* older(Receive* one, Receive* other) {
  return other != nullptr && (one == nullptr || other->order < one->order) ? other : one;
}

}  // namespace

Matcher::Matcher(int ranks) : peers_(ranks), longest_search_(message_choices().longest_search()) {}

[[gnu::hot]] Receive* Matcher::take_receive(WorldRank from, const Envelope& envelope) {
  std::size_t steps = receive_index_ ? longest_search_ : 0;
  const auto ends_search = [&](const Receive& receive) {
    return ++steps > longest_search_ || receive.pattern.accepts(envelope);
  };
  Receive* oldest = peers_[from].receives.find(ends_search);
  oldest = older(oldest, from_anyone_.find(ends_search));
  if (steps > longest_search_) [[unlikely]]
    oldest = look_up_receive(envelope);
  if (oldest != nullptr) remove(*oldest);
  return oldest;
}

std::vector<const Receive*> Matcher::posted(std::size_t most) const {
  std::vector<const Receive*> found;
  const auto add = [&](const Receive& receive) {
    if (found.size() < most) found.push_back(&receive);
    return found.size() == most;
  };
  from_anyone_.find(add);
  for (int rank = 0; found.size() < std::min(most, receive_count_); ++rank)
    peers_[WorldRank{rank}].receives.find(add);
  return found;
}

void Matcher::add_unexpected(UnexpectedMessage& message) {
  messages_.push_back(message);
  peers_[message.from].messages.push_back(message);
  ++message_count_;
  if (message_index_) [[unlikely]]
    add_to_index(message);
}

void Matcher::remove(UnexpectedMessage& message) {
  messages_.erase(message);
  peers_[message.from].messages.erase(message);
  --message_count_;
  if (message_index_) [[unlikely]]
    remove_from_index(message);
}

[[gnu::hot]] UnexpectedMessage* Matcher::find_message(WorldRank from, const Envelope& pattern) {
  std::size_t steps = message_index_ ? longest_search_ : 0;
  const auto ends_search = [&](const UnexpectedMessage& message) {
    return ++steps > longest_search_ || pattern.accepts(message.header.envelope);
  };
  UnexpectedMessage* found = pattern.source == Envelope::any
                                 ? messages_.find(ends_search)
                                 : peers_[from].messages.find(ends_search);
  return steps > longest_search_ ? look_up_message(pattern) : found;
}

UnexpectedMessage* Matcher::find_serial(WorldRank from, std::uint64_t serial) const {
  return peers_[from].messages.find(
      [serial](const UnexpectedMessage& message) { return message.serial == serial; });
}

void Matcher::add_to_index(Receive& receive) { receive_index_->add(receive.pattern, receive); }

void Matcher::remove_from_index(Receive& receive) {
  receive_index_->remove(receive.pattern, receive);
  if (receive_count_ < message_choices().fewest_indexed()) receive_index_.reset();
}

Receive* Matcher::look_up_receive(const Envelope& envelope) {
  if (!receive_index_) {
    receive_index_ = std::make_unique<ReceiveIndex>();
    const auto add_all = [this](const Receives& queue) {
      for (Receive* receive = queue.front(); receive != nullptr; receive = receive->links.next)
        add_to_index(*receive);
    };
    add_all(from_anyone_);
    for (int rank = 0; rank < peers_.size(); ++rank) add_all(peers_[WorldRank{rank}].receives);
  }
  Receive* oldest = nullptr;
  for (const Envelope& pattern : patterns_accepting(envelope))
    oldest = older(oldest, receive_index_->oldest(pattern));
  return oldest;
}

void Matcher::add_to_index(UnexpectedMessage& message) {
  IndexEntry* entry = message.in_index.data();
  for (const Envelope& key : patterns_accepting(message.header.envelope)) {
    entry->message = &message;
    message_index_->add(key, *entry++);
  }
}

void Matcher::remove_from_index(UnexpectedMessage& message) {
  IndexEntry* entry = message.in_index.data();
  for (const Envelope& key : patterns_accepting(message.header.envelope))
    message_index_->remove(key, *entry++);
  if (message_count_ < message_choices().fewest_indexed()) message_index_.reset();
}

UnexpectedMessage* Matcher::look_up_message(const Envelope& pattern) {
  if (!message_index_) {
    message_index_ = std::make_unique<MessageIndex>();
    for (auto* message = messages_.front(); message != nullptr; message = message->among_all.next)
      add_to_index(*message);
  }
  const IndexEntry* oldest = message_index_->oldest(pattern);
  return oldest != nullptr ? oldest->message : nullptr;
}

}  // namespace pms
