#include "message/receiver.hpp"

#include "choices/messages.hpp"
#include "fabric/peer_memory.hpp"

namespace pms {
namespace {

Match match_for(const Header& header) {
  return {header.envelope.source, header.envelope.tag, header.bytes};
}

}  // namespace

Receiver::Receiver(Link& link, Sender& sender, const Job& job)
    : link_(link),
      sender_(sender),
      rank_(job.rank()),
      kept_fragment_(message_choices().kept_fragment()),
      matcher_(job.size()),
      peers_(job.size()) {}

[[gnu::hot]] void Receiver::match_or_post(Receive& receive) {
  if (receive.matched != nullptr) return take_over(receive, *receive.matched);
  if (UnexpectedMessage* message = matcher_.find_message(receive.from, receive.pattern)) {
    matcher_.remove(*message);
    take_over(receive, *message);
  } else {
    matcher_.post(receive);
  }
}

[[gnu::hot]] bool Receiver::take_from_self(Send& send) {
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

[[gnu::hot]] void Receiver::on_envelope(WorldRank from, const Header& header, Payload payload) {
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

[[gnu::hot]] void Receiver::on_eager_data(WorldRank from, Payload payload) {
  Peer& peer = peers_[from];
  if (peer.unexpected != nullptr) return keep_fragment(*peer.unexpected, payload);
  Receive& receive = *peer.filling;
  fill(receive, payload);
  receive.done = receive.position == receive.match.bytes;
  if (!receive.done) return;
  peer.filling = nullptr;
  --unfilled_;
}

[[gnu::hot]] void Receiver::on_rendezvous_data(WorldRank from, Payload payload) {
  auto& cleared = peers_[from].cleared;
  Receive& receive = *cleared.front();
  fill(receive, payload);
  if (receive.position != receive.bytes_received()) return;
  cleared.erase(receive);
  --unfilled_;
  receive.done = true;
}

// If an RTS is gone, a CTS or a FIN is on its way already.
void Receiver::on_cancel(WorldRank from, const Header& header) {
  const bool is_eager = header.kind == FrameKind::cancel_eager;
  UnexpectedMessage* message = matcher_.find_serial(from, header.bytes);
  if (message == nullptr) {
    if (is_eager) sender_.send_control(from, {FrameKind::fin, 0, header.send_id});
    return;
  }
  matcher_.remove(*message);
  Receive nowhere{};
  is_eager ? take_over(nowhere, *message) : messages_.give_back(*message);
  sender_.send_control(from, {FrameKind::cancel_ack, 0, header.send_id});
}

[[gnu::hot]] void Receiver::accept(Receive& receive, WorldRank from, const Header& header,
                                   RemoteAddress address) {
  receive.match = match_for(header);
  if (header.kind == FrameKind::eager) {
    return_credit(from, credit_for(header.bytes));
  } else if (from == rank_) {
    Send& send = sender_.release_id(header.send_id);
    copy(send.buffer, receive.buffer);
    send.done = receive.done = true;
  } else {
    ++unfilled_;
    if (read_whole(receive, from, header.send_id, address)) return;
    peers_[from].cleared.push_back(receive);
    sender_.send_control(from, {FrameKind::cts, receive.bytes_received(), header.send_id});
  }
}

// True if the data has been read, or is being read.
bool Receiver::read_whole(Receive& receive, WorldRank from, SendId send_id, RemoteAddress address) {
  if (address == unexposed || !receive.buffer.is_dense() ||
      receive.buffer.memory() != MemoryKind::host)
    return false;
  const std::span into(receive.buffer.start(), receive.bytes_received());
  const auto finish = [this, &receive, from, send_id] {
    --unfilled_;
    receive.done = true;
    sender_.send_control(from, {FrameKind::fin, 0, send_id});
  };
  if (link_.endpoint(from).has_rdma)
    return !into.empty() && start({Rdma::Transfer::Kind::read, from, address, into}, finish);
  if (!link_.capabilities().peer_memory->read(from, address.address, into)) return false;
  finish();
  return true;
}

bool Receiver::start(const Rdma::Transfer& transfer, Sequel sequel) {
  if (spare_sequels_.empty()) {
    spare_sequels_.push_back(sequels_.size());
    sequels_.emplace_back();
  }
  const std::size_t number = spare_sequels_.back();
  if (!link_.endpoint(transfer.peer).has_rdma ||
      !link_.capabilities().rdma->start(transfer, encode({FrameKind::rdma_done, number})))
    return false;
  spare_sequels_.pop_back();
  sequels_[number] = std::move(sequel);
  sender_.count_frame_from_link();
  return true;
}

void Receiver::on_rdma_done(std::size_t number) {
  spare_sequels_.push_back(number);
  std::exchange(sequels_[number], nullptr)();
}

[[gnu::hot]] void Receiver::take_over(Receive& receive, UnexpectedMessage& message) {
  accept(receive, message.from, message.header, message.address);
  if (message.is_short()) fill(receive, Payload(message.short_data).first(message.header.bytes));
  while (Fragment* fragment = message.fragments.front()) {
    fill(receive, fragment->bytes);
    if (fragment->lease) fragment->lease.end();
    if (fragment->copy.capacity() > kept_fragment_) fragment->copy = std::vector<std::byte>();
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
[[gnu::hot]] void Receiver::fill(Receive& receive, Payload payload) {
  if (receive.position < receive.buffer.bytes()) {
    const std::size_t room = receive.buffer.bytes() - receive.position;
    const Payload wanted = payload.first(std::min(payload.size(), room));
    if (receive.consumer == nullptr || !receive.consumer->take(receive.position, wanted))
      receive.buffer.unpack<copy_many_bytes_in>(receive.position, wanted);
  }
  receive.position += payload.size();
}

[[gnu::hot]] void Receiver::keep_fragment(UnexpectedMessage& message, Payload payload) {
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

// The quarter of the credit that may stay owed for ever still leaves room for any eager message.
[[gnu::hot]] void Receiver::send_credit(WorldRank to) {
  Peer& peer = peers_[to];
  peer.most_owed = link_.endpoint(to).credit / 4;
  if (peer.credit_owed >= peer.most_owed)
    sender_.send_control(to, {FrameKind::credit, std::exchange(peer.credit_owed, 0)});
}

}  // namespace pms
