#include "message/receiver.hpp"

#include "fabric/peer_memory.hpp"

namespace pms {
namespace {

// A pooled piece keeps memory up to this size for its next use.
constexpr std::size_t retained_copy_bytes = 1024;

Match match_for(const Header& header) {
  return {header.envelope.source, header.envelope.tag, header.bytes};
}

}  // namespace

Receiver::Receiver(Link& link, Sender& sender, const Job& job)
    : link_(link),
      sender_(sender),
      rank_(job.rank()),
      allowance_(job.size()),
      matcher_(job.size()),
      peers_(job.size()) {}

void Receiver::start(Receive& receive) {
  receive.done = receive.cancelled = false;
  receive.match = {};
  receive.position = 0;
  if (receive.set_aside != nullptr) return take_over(receive, *receive.set_aside);
  if (EarlyMessage* message = matcher_.find_message(receive.from, receive.pattern)) {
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

EarlyMessage& Receiver::set_aside(const Receive& pattern) {
  EarlyMessage& message = *matcher_.find_message(pattern.from, pattern.pattern);
  matcher_.remove(message);
  return message;
}

std::optional<Match> Receiver::probe(const Receive& pattern) const {
  const EarlyMessage* message = matcher_.find_message(pattern.from, pattern.pattern);
  return message != nullptr ? std::optional(match_for(message->header)) : std::nullopt;
}

void Receiver::on_envelope(WorldRank from, const Header& header, Payload payload) {
  Receive* receive = matcher_.take_receive(from, header.envelope);
  EarlyMessage* message = nullptr;
  const std::uint64_t serial = peers_[index(from)].envelopes++;
  std::uintptr_t address = 0;
  if (header.kind == FrameKind::offer && payload.size() == sizeof address)
    std::memcpy(&address, payload.data(), sizeof address);
  if (receive != nullptr) {
    accept(*receive, from, header, address);
  } else {
    message = &messages_.take();
    message->from = from;
    message->header = header;
    message->serial = serial;
    message->address = address;
    matcher_.keep(*message);
    if (from == rank_ && header.kind == FrameKind::offer) [[unlikely]]
      buffer_own_offer(*message);
  }
  if (header.kind == FrameKind::eager) {
    peers_[index(from)].filling = receive;
    peers_[index(from)].gathering = message;
    on_eager_data(from, payload);
  }
}

void Receiver::on_eager_data(WorldRank from, Payload payload) {
  const Peer& peer = peers_[index(from)];
  if (peer.gathering != nullptr) return gather(*peer.gathering, payload);
  Receive& receive = *peer.filling;
  fill(receive, payload);
  receive.done = receive.position == receive.match.bytes;
}

void Receiver::on_granted_data(WorldRank from, Payload payload) {
  auto& granted = peers_[index(from)].granted;
  Receive& receive = *granted.front();
  fill(receive, payload);
  if (receive.position != receive.bytes_received()) return;
  granted.erase(receive);
  receive.done = true;
}

// If the offer is gone, a grant is on its way and the message will be delivered after all.
void Receiver::on_withdraw(WorldRank from, Ticket ticket, std::uint64_t serial) {
  EarlyMessage* offer = matcher_.find_serial(from, serial);
  if (offer == nullptr) return;
  matcher_.remove(*offer);
  messages_.give_back(*offer);
  sender_.tell(from, {FrameKind::withdrawn, 0, ticket});
}

void Receiver::on_recall(WorldRank from, Ticket ticket, std::uint64_t serial) {
  EarlyMessage* message = matcher_.find_serial(from, serial);
  if (message == nullptr) return sender_.tell(from, {FrameKind::kept, 0, ticket});
  matcher_.remove(*message);
  Receive nowhere{};
  take_over(nowhere, *message);
  sender_.tell(from, {FrameKind::withdrawn, 0, ticket});
}

void Receiver::accept(Receive& receive, WorldRank from, const Header& header,
                      std::uintptr_t address) {
  receive.match = match_for(header);
  if (header.kind == FrameKind::eager) {
    return_credit(from, Allowance::cost(header.bytes));
  } else if (from == rank_) {
    Send& send = sender_.close_offer(header.ticket);
    copy(send.buffer, receive.buffer);
    send.done = receive.done = true;
  } else if (address != 0 && receive.buffer.is_dense() &&
             link_.peer_memory()->read(from, address,
                                       {receive.buffer.start(), receive.bytes_received()})) {
    receive.done = true;
    sender_.tell(from, {FrameKind::kept, 0, header.ticket});
  } else {
    peers_[index(from)].granted.push_back(receive);
    sender_.tell(from, {FrameKind::grant, receive.bytes_received(), header.ticket});
  }
}

void Receiver::take_over(Receive& receive, EarlyMessage& message) {
  accept(receive, message.from, message.header, message.address);
  while (Piece* piece = message.pieces.front()) {
    fill(receive, piece->bytes);
    if (piece->lease) piece->lease.end();
    if (piece->copy.capacity() > retained_copy_bytes) piece->copy = std::vector<std::byte>();
    message.pieces.erase(*piece);
    pieces_.give_back(*piece);
  }
  if (message.header.kind == FrameKind::eager) {
    receive.done = receive.position == receive.match.bytes;
    if (!receive.done) {
      peers_[index(message.from)].filling = &receive;
      peers_[index(message.from)].gathering = nullptr;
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

void Receiver::gather(EarlyMessage& message, Payload payload) {
  if (payload.empty()) return;
  Piece& piece = pieces_.take();
  piece.lease = link_.lease();
  if (!piece.lease) piece.copy.assign(payload.begin(), payload.end());
  piece.bytes = piece.lease ? payload : piece.copy;
  message.pieces.push_back(piece);
}

void Receiver::buffer_own_offer(EarlyMessage& message) {
  const Buffer* data = sender_.make_eager(message.header.ticket);
  if (data == nullptr) return;
  Piece& piece = pieces_.take();
  piece.lease = {};
  piece.copy.resize(data->bytes());
  data->pack(0, piece.copy);
  piece.bytes = piece.copy;
  message.pieces.push_back(piece);
  message.header.kind = FrameKind::eager;
}

// The quarter of a window that may stay owed for ever still leaves room for any eager message.
void Receiver::return_credit(WorldRank to, std::size_t bytes) {
  std::size_t& owed = peers_[index(to)].credit_owed;
  owed += bytes;
  if (owed >= allowance_.window / 4) sender_.tell(to, {FrameKind::credit, std::exchange(owed, 0)});
}

}  // namespace pms
