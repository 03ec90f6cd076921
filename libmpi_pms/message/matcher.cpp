#include "message/matcher.hpp"

namespace pms {

Matcher::Receives& Matcher::queue_of(const Receive& receive) {
  return receive.pattern.source == Envelope::any ? from_anyone_
                                                 : peers_[index(receive.from)].receives;
}

void Matcher::post(Receive& receive) {
  receive.posted = true;
  receive.order = receives_posted_++;
  queue_of(receive).push_back(receive);
}

void Matcher::remove(Receive& receive) {
  receive.posted = false;
  queue_of(receive).erase(receive);
}

Receive* Matcher::take_receive(WorldRank from, const Envelope& envelope) {
  const auto accepts = [&](const Receive& receive) { return receive.pattern.accepts(envelope); };
  Receive* oldest = peers_[index(from)].receives.find(accepts);
  Receive* wildcard = from_anyone_.find(accepts);
  if (wildcard != nullptr && (oldest == nullptr || wildcard->order < oldest->order)) {
    oldest = wildcard;
  }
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
  for (const Peer& peer : peers_) peer.receives.find(add);
  return found;
}

void Matcher::add_unexpected(UnexpectedMessage& message) {
  messages_.push_back(message);
  peers_[index(message.from)].messages.push_back(message);
}

void Matcher::remove(UnexpectedMessage& message) {
  messages_.erase(message);
  peers_[index(message.from)].messages.erase(message);
}

UnexpectedMessage* Matcher::find_message(WorldRank from, const Envelope& pattern) const {
  const auto accepted = [&](const UnexpectedMessage& message) {
    return pattern.accepts(message.header.envelope);
  };
  return pattern.source == Envelope::any ? messages_.find(accepted)
                                         : peers_[index(from)].messages.find(accepted);
}

UnexpectedMessage* Matcher::find_serial(WorldRank from, std::uint64_t serial) const {
  return peers_[index(from)].messages.find(
      [serial](const UnexpectedMessage& message) { return message.serial == serial; });
}

}  // namespace pms
