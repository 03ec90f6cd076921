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

Receiver::Receiver(Link& link, Sender& sender, RdmaTransfers& rdma, const Job& job)
    : link_(link),
      sender_(sender),
      rank_(job.rank()),
      limits_(job.size()),
      matcher_(job.size()),
      peers_(job.size()),
      rdma_(rdma) {}

void Receiver::match_or_post(Receive& receive) {
  if (receive.matched != nullptr) return take_over(receive, *receive.matched);
  if (UnexpectedMessage* message = matcher_.find_message(receive.from, receive.pattern)) {
    matcher_.remove(*message);
    take_over(receive, *message);
  } else {
    matcher_.post(receive);
  }
}

bool Receiver::take_from_self(Send& send) {
  if (!sender_.has_sent_just(rank_, peers_[rank_].envelopes)) return false;
  Receive* receive = matcher_.take_receive(rank_, send.envelope);
  if (receive == nullptr) return false;
  copy(send.buffer, receive->buffer);
  receive->match = {send.envelope.source, send.envelope.tag, send.buffer.bytes()};
  send.step = Send::Step::delivered;
  send.cancelled = false;
  return send.done = receive->done = true;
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

void Receiver::on_envelope(WorldRank from, const Header& header, Payload payload) {
  Receive* receive = matcher_.take_receive(from, header.envelope);
  UnexpectedMessage* message = nullptr;
  const std::uint64_t serial = peers_[from].envelopes++;
  RemoteAddress address = unexposed;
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
    peers_[from].filling = receive;
    unfilled_ += receive != nullptr ? 1 : 0;
    peers_[from].unexpected = message;
    on_eager_data(from, payload);
  }
}

void Receiver::on_eager_data(WorldRank from, Payload payload, SendId mark) {
  Peer& peer = peers_[from];
  if (peer.unexpected != nullptr) return keep_fragment(*peer.unexpected, payload);
  Receive& receive = *peer.filling;
  if (mark == SendId{}) {
    fill(receive, payload);
  } else {
    send_cost(from, mark, cost_of(payload.size(), [&] { fill(receive, payload); }));
  }
  receive.done = receive.position == receive.match.bytes;
  if (!receive.done) return;
  peer.filling = nullptr;
  --unfilled_;
}

void Receiver::on_rendezvous_data(WorldRank from, Payload payload, SendId mark) {
  auto& cleared = peers_[from].cleared;
  Receive& receive = *cleared.front();
  fill(receive, payload);
  rendezvous_clock_.bytes += payload.size();
  if (receive.position != receive.bytes_received()) return;
  if (mark != SendId{})
    send_cost(from, mark, cost_since(rendezvous_clock_.start, rendezvous_clock_.bytes));
  --rendezvous_clock_.open_receives;
  cleared.erase(receive);
  --unfilled_;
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
                      RemoteAddress address) {
  receive.match = match_for(header);
  if (header.kind == FrameKind::eager) {
    return_credit(from, CreditLimits::cost(header.bytes));
  } else if (from == rank_) {
    Send& send = sender_.release_id(header.send_id);
    copy(send.buffer, receive.buffer);
    send.done = receive.done = true;
  } else if (!read_whole(receive, from, header.send_id, address)) {
    ++unfilled_;
    if (rendezvous_clock_.open_receives++ == 0)
      rendezvous_clock_ = {std::chrono::steady_clock::now(), 0, 1};
    peers_[from].cleared.push_back(receive);
    sender_.send_control(from, {FrameKind::cts, receive.bytes_received(), header.send_id});
  }
}

// True if the data has been read, or is being read.
bool Receiver::read_whole(Receive& receive, WorldRank from, SendId send_id, RemoteAddress address) {
  if (address == unexposed || !receive.buffer.is_dense()) return false;
  if (link_.capabilities().rdma != nullptr) return start_reading(receive, from, send_id, address);
  const std::span into(receive.buffer.start(), receive.bytes_received());
  const CopyCost cost = cost_of(into.size(), [&] {
    receive.done = link_.capabilities().peer_memory->read(from, address.address, into);
  });
  if (receive.done) sender_.send_control(from, {FrameKind::fin, cost, send_id});
  return receive.done;
}

bool Receiver::start_reading(Receive& receive, WorldRank from, SendId send_id,
                             RemoteAddress address) {
  const std::span into(receive.buffer.start(), receive.bytes_received());
  const auto finish = [this, &receive, from, send_id] {
    --unfilled_;
    receive.done = true;
    sender_.send_control(from, {FrameKind::fin, 0, send_id});
  };
  if (into.empty() || !rdma_.start({Rdma::Transfer::Kind::read, from, address, into}, finish))
    return false;
  ++unfilled_;
  return true;
}

void Receiver::take_over(Receive& receive, UnexpectedMessage& message) {
  accept(receive, message.from, message.header, message.address);
  if (message.is_short()) fill(receive, Payload(message.short_data).first(message.header.bytes));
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
      ++unfilled_;
      peers_[message.from].filling = &receive;
      peers_[message.from].unexpected = nullptr;
    }
  }
  messages_.give_back(message);
}

// What does not fit the buffer is counted and dropped.
void Receiver::fill(Receive& receive, Payload payload) {
  if (receive.position < receive.buffer.bytes()) {
    const std::size_t room = receive.buffer.bytes() - receive.position;
    const Payload wanted = payload.first(std::min(payload.size(), room));
    if (receive.consumer == nullptr || !receive.consumer->take(receive.position, wanted))
      receive.buffer.unpack<copy_many_bytes_in>(receive.position, wanted);
  }
  receive.position += payload.size();
}

void Receiver::send_cost(WorldRank to, SendId mark, CopyCost cost) {
  sender_.send_control(to, {FrameKind::copy_cost, cost, mark});
}

void Receiver::keep_fragment(UnexpectedMessage& message, Payload payload) {
  if (message.is_short()) return void(std::ranges::copy(payload, message.short_data.begin()));
  Fragment& fragment = fragments_.take();
  fragment.lease = link_.lease();
  if (!fragment.lease) fragment.copy.assign(payload.begin(), payload.end());
  fragment.bytes = fragment.lease ? payload : fragment.copy;
  message.fragments.push_back(fragment);
}

void Receiver::buffer_own_rts(UnexpectedMessage& message) {
  const Buffer* data = sender_.make_eager(message.header.send_id);
  if (data == nullptr) return;
  message.header.kind = FrameKind::eager;
  if (message.is_short()) return data->pack(0, std::span(message.short_data).first(data->bytes()));
  Fragment& fragment = fragments_.take();
  fragment.lease = {};
  fragment.copy.resize(data->bytes());
  data->pack(0, fragment.copy);
  fragment.bytes = fragment.copy;
  message.fragments.push_back(fragment);
}

void Receiver::send_credit(WorldRank to) {
  sender_.send_control(to, {FrameKind::credit, std::exchange(peers_[to].credit_owed, 0)});
}

}  // namespace pms
