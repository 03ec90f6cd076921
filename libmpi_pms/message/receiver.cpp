#include "message/receiver.hpp"

#include "fabric/peer_memory.hpp"

namespace pms {
namespace {

// A pooled fragment keeps memory up to this size for its next use.
constexpr std::size_t retained_copy_bytes = 1024;

Match match_for(const Header& header) {
  return {header.envelope.source, header.envelope.tag, header.bytes};
}

}  // namespace

Receiver::Receiver(Link& link, Sender& sender, const Job& job)
    : link_(link),
      sender_(sender),
      rank_(job.rank()),
      limits_(job.size()),
      matcher_(job.size()),
      peers_(job.size()) {}

void Receiver::start(Receive& receive) {
  receive.done = receive.cancelled = false;
  receive.match = {};
  receive.position = 0;
  if (receive.matched != nullptr) return take_over(receive, *receive.matched);
  if (UnexpectedMessage* message = matcher_.find_message(receive.from, receive.pattern)) {
    matcher_.remove(*message);
    take_over(receive, *message);
  } else {
    matcher_.post(receive);
  }
}

void Receiver::cancel(Receive& receive) {
  if (!receive.posted) return;
  matcher_.remove(receive);
  receive.done = receive.cancelled = true;
}

UnexpectedMessage& Receiver::take_probed(const Receive& pattern) {
  UnexpectedMessage& message = *matcher_.find_message(pattern.from, pattern.pattern);
  matcher_.remove(message);
  return message;
}

std::optional<Match> Receiver::probe(const Receive& pattern) {
  const UnexpectedMessage* message = matcher_.find_message(pattern.from, pattern.pattern);
  return message != nullptr ? std::optional(match_for(message->header)) : std::nullopt;
}

bool Receiver::has_open_receives() const {
  return matcher_.has_receives() || std::ranges::any_of(peers_, [](const Peer& peer) {
           return peer.filling != nullptr || !peer.cleared.empty();
         });
}

void Receiver::on_envelope(WorldRank from, const Header& header, Payload payload) {
  Receive* receive = matcher_.take_receive(from, header.envelope);
  UnexpectedMessage* message = nullptr;
  const std::uint64_t serial = peers_[index(from)].envelopes++;
  std::uintptr_t address = 0;
  if (header.kind == FrameKind::rts && payload.size() == sizeof address)
    std::memcpy(&address, payload.data(), sizeof address);
  if (receive != nullptr) {
    accept(*receive, from, header, address);
  } else {
    message = &messages_.take();
    message->from = from;
    message->header = header;
    message->serial = serial;
    message->address = address;
    matcher_.add_unexpected(*message);
    if (from == rank_ && header.kind == FrameKind::rts) [[unlikely]]
      buffer_own_rts(*message);
  }
  if (header.kind == FrameKind::eager) {
    peers_[index(from)].filling = receive;
    peers_[index(from)].unexpected = message;
    on_eager_data(from, payload);
  }
}

void Receiver::on_eager_data(WorldRank from, Payload payload) {
  Peer& peer = peers_[index(from)];
  if (peer.unexpected != nullptr) return keep_fragment(*peer.unexpected, payload);
  Receive& receive = *peer.filling;
  fill(receive, payload);
  receive.done = receive.position == receive.match.bytes;
  if (receive.done) peer.filling = nullptr;
}

void Receiver::on_rendezvous_data(WorldRank from, Payload payload) {
  auto& cleared = peers_[index(from)].cleared;
  Receive& receive = *cleared.front();
  fill(receive, payload);
  if (receive.position != receive.bytes_received()) return;
  cleared.erase(receive);
  receive.done = true;
}

// If the RTS is gone, a CTS or a FIN is on its way and the message will be delivered after all.
void Receiver::on_cancel_rendezvous(WorldRank from, SendId send_id, std::uint64_t serial) {
  UnexpectedMessage* rts = matcher_.find_serial(from, serial);
  if (rts == nullptr) return;
  matcher_.remove(*rts);
  messages_.give_back(*rts);
  sender_.send_control(from, {FrameKind::cancel_ack, 0, send_id});
}

void Receiver::on_cancel_eager(WorldRank from, SendId send_id, std::uint64_t serial) {
  UnexpectedMessage* message = matcher_.find_serial(from, serial);
  if (message == nullptr)
    return sender_.send_control(from, {FrameKind::cancel_refusal, 0, send_id});
  matcher_.remove(*message);
  Receive nowhere{};
  take_over(nowhere, *message);
  sender_.send_control(from, {FrameKind::cancel_ack, 0, send_id});
}

void Receiver::accept(Receive& receive, WorldRank from, const Header& header,
                      std::uintptr_t address) {
  receive.match = match_for(header);
  if (header.kind == FrameKind::eager) {
    return_credit(from, CreditLimits::cost(header.bytes));
  } else if (from == rank_) {
    Send& send = sender_.release_id(header.send_id);
    copy(send.buffer, receive.buffer);
    send.done = receive.done = true;
  } else if (address != 0 && receive.buffer.is_dense() &&
             link_.capabilities().peer_memory->read(
                 from, address, {receive.buffer.start(), receive.bytes_received()})) {
    receive.done = true;
    sender_.send_control(from, {FrameKind::fin, 0, header.send_id});
  } else {
    peers_[index(from)].cleared.push_back(receive);
    sender_.send_control(from, {FrameKind::cts, receive.bytes_received(), header.send_id});
  }
}

void Receiver::take_over(Receive& receive, UnexpectedMessage& message) {
  accept(receive, message.from, message.header, message.address);
  while (Fragment* fragment = message.fragments.front()) {
    fill(receive, fragment->bytes);
    if (fragment->lease) fragment->lease.end();
    if (fragment->copy.capacity() > retained_copy_bytes) fragment->copy = std::vector<std::byte>();
    message.fragments.erase(*fragment);
    fragments_.give_back(*fragment);
  }
  if (message.header.kind == FrameKind::eager) {
    receive.done = receive.position == receive.match.bytes;
    if (!receive.done) {
      peers_[index(message.from)].filling = &receive;
      peers_[index(message.from)].unexpected = nullptr;
    }
  }
  messages_.give_back(message);
}

// What does not fit the buffer is counted and dropped.
void Receiver::fill(Receive& receive, Payload payload) {
  if (receive.position < receive.buffer.bytes()) {
    const std::size_t room = receive.buffer.bytes() - receive.position;
    receive.buffer.unpack(receive.position, payload.first(std::min(payload.size(), room)));
  }
  receive.position += payload.size();
}

void Receiver::keep_fragment(UnexpectedMessage& message, Payload payload) {
  if (payload.empty()) return;
  Fragment& fragment = fragments_.take();
  fragment.lease = link_.lease();
  if (!fragment.lease) fragment.copy.assign(payload.begin(), payload.end());
  fragment.bytes = fragment.lease ? payload : fragment.copy;
  message.fragments.push_back(fragment);
}

void Receiver::buffer_own_rts(UnexpectedMessage& message) {
  const Buffer* data = sender_.make_eager(message.header.send_id);
  if (data == nullptr) return;
  Fragment& fragment = fragments_.take();
  fragment.lease = {};
  fragment.copy.resize(data->bytes());
  data->pack(0, fragment.copy);
  fragment.bytes = fragment.copy;
  message.fragments.push_back(fragment);
  message.header.kind = FrameKind::eager;
}

// The quarter of a window that may stay owed for ever still leaves room for any eager message.
void Receiver::return_credit(WorldRank to, std::size_t bytes) {
  std::size_t& owed = peers_[index(to)].credit_owed;
  owed += bytes;
  if (owed >= limits_.window / 4)
    sender_.send_control(to, {FrameKind::credit, std::exchange(owed, 0)});
}

}  // namespace pms
