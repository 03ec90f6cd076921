#include "message/sender.hpp"

#include "choices/messages.hpp"

namespace pms {

Sender::Sender(Link& link, const Job& job)
    : link_(link),
      rank_(job.rank()),
      is_crowded_(job.plan().crowded),
      peers_(job.size()),
      rdma_(link.capabilities().rdma) {}

// No rule tells messages apart that are within all of these limits.
Sender::Peer& Sender::add_peer(WorldRank rank) {
  const MessageChoices& choices = message_choices();
  const PeerEndpoint& endpoint = link_.endpoint(rank);
  const std::size_t bytes = std::min(
      {endpoint.credit / 2, choices.eager_limit(), choices.eager_to_self(), choices.short_copy()});
  Peer& peer = peers_[rank] = {.rank = rank, .is_known = true, .credit = endpoint.credit};
  if (choices.protocol(Situation{bytes}.with(Fact::fits_credit)) == Algorithm::eager)
    peer.eager_below = bytes + 1;
  if (rank != rank_) peer.at_once_below = std::min(peer.eager_below, endpoint.uncut_bytes + 1);
  return peer;
}

Situation Sender::situation_of(const Send& send) const {
  const PeerEndpoint& endpoint = link_.endpoint(send.to);
  const std::size_t bytes = send.buffer.bytes();
  return Situation{bytes, link_.host_ranks()}
      .with(Fact::crowded, is_crowded_)
      .with(Fact::one_host, endpoint.has_single_copy)
      .with(Fact::to_self, send.to == rank_)
      .with(Fact::fits_credit, !send.synchronous && bytes <= endpoint.credit / 2)
      .with(Fact::readable,
            send.buffer.memory() == MemoryKind::host && send.buffer.is_dense() && !send.may_move)
      .with(Fact::fans_out, send.wants_single_copy);
}

[[gnu::hot]] bool Sender::may_be_eager(const Send& send) const {
  if (send.buffer.bytes() < peers_[send.to].eager_below) return !send.synchronous;
  return message_choices().protocol(situation_of(send)) == Algorithm::eager;
}

Algorithm Sender::copy_for(const Send& send) const {
  const bool has_rdma = link_.endpoint(send.to).has_rdma && rdma_->reaches(send.to);
  return message_choices().rendezvous_copy(
      situation_of(send)
          .with(Fact::has_rdma, has_rdma)
          .with(Fact::fast_rdma, has_rdma && send.end >= rdma_->shortest_message()));
}

// For as long as the send has its id.
RemoteAddress Sender::expose(const Send& send, Algorithm copy) {
  if (copy == Algorithm::single_copy)
    return {.address = reinterpret_cast<std::uintptr_t>(send.buffer.start())};
  const std::optional<RemoteAddress> start =
      send.end != 0 ? rdma_->expose({send.buffer.start(), send.end}, Rdma::Access::read)
                    : std::nullopt;
  if (start) exposed_.emplace(send.send_id, *start);
  return start.value_or(unexposed);
}

bool Sender::lacks_only_credit(const Send& send) {
  return peer_of(send.to).credit < credit_for(send.buffer.bytes()) && may_be_eager(send);
}

[[gnu::hot]] void Sender::start(Send& send) {
  send.done = send.cancelled = false;
  send.step = Send::Step::queued;
  send.position = 0;
  send.end = send.buffer.bytes();
  Peer& peer = peer_of(send.to);
  if (!peer.backlogged && push_ordered(peer, send)) return;
  peer.ordered.push_back(send);
  add_to_backlog(peer);
  if (!copies_.empty()) [[unlikely]]
    follow_copies(send);
}

// If the peer still takes nothing, there is no use in waiting for it again.
void Sender::follow_copies(Send& send) {
  push_backlog();
  if (!send.cancellable && copies_.contains(send.to)) buffer(send);
}

bool Sender::buffer(Send& send) {
  if (send.done || send.step > Send::Step::eager || !may_be_eager(send)) return false;
  Peer& peer = peers_[send.to];
  const auto earlier = copies_.find(send.to);
  const std::size_t cost = credit_for(send.end);
  if (send.step == Send::Step::queued &&
      cost + (earlier != copies_.end() ? earlier->second.cost : 0) > peer.credit)
    return false;
  Copy made{send, std::vector<std::byte>(send.end)};
  send.buffer.pack(0, made.data);
  made.send.buffer = {made.data.data(), send.end};
  made.send.comm_label = nullptr;
  Copies& copies = copies_[send.to];
  copies.cost += cost;
  peer.ordered.replace(send, copies.sends.emplace_back(std::move(made)).send);
  send.step = Send::Step::buffered;
  return send.done = true;
}

void Sender::forget_sent_copies() {
  for (auto& [to, copies] : copies_) {
    for (; !copies.sends.empty() && copies.sends.front().send.done; copies.sends.pop_front())
      copies.cost -= credit_for(copies.sends.front().data.size());
  }
  std::erase_if(copies_, [](const auto& entry) { return entry.second.sends.empty(); });
}

// True once the send needs no place in the ordered queue.
[[gnu::hot]] bool Sender::push_ordered(Peer& peer, Send& send) {
  if (send.step == Send::Step::queued) {
    if (credit_for(send.end) > peer.credit || !may_be_eager(send)) return push_rts(peer, send);
    const std::span<std::byte> room = link_.reserve(send.to, send.end);
    if (room.data() == nullptr) return false;
    send.buffer.pack(0, room);
    commit_eager(peer, send, room);
  }
  if (send.position != send.end && !push_data(send, FrameKind::eager_data)) return false;
  if (send.step == Send::Step::cancelling_eager) [[unlikely]]
    return push_cancel_eager(send);
  return send.done = true;
}

[[gnu::hot]] bool Sender::push_rts(Peer& peer, Send& send) {
  const Algorithm copy = copy_for(send);
  const bool may_be_read = copy != Algorithm::two_copies;
  const std::span<std::byte> room = link_.reserve(send.to, may_be_read ? sizeof(RemoteAddress) : 0);
  if (room.data() == nullptr) return false;
  send.serial = peer.envelopes++;
  send.step = Send::Step::rts_sent;
  assign_id(send);
  if (may_be_read) {
    const RemoteAddress address = expose(send, copy);
    std::memcpy(room.data(), &address, sizeof address);
  }
  commit({FrameKind::rts, send.end, send.send_id, send.envelope});
  return true;
}

// Unlike a control frame, it follows the last of the message's data.
bool Sender::push_cancel_eager(Send& send) {
  if (link_.reserve(send.to, 0).data() == nullptr) return false;
  assign_id(send);
  commit({FrameKind::cancel_eager, send.serial, send.send_id});
  return true;
}

// Sends at least one frame, even an empty one. True once the data has all gone.
[[gnu::hot]] bool Sender::push_data(Send& send, FrameKind kind) {
  do {
    const std::span<std::byte> room = link_.reserve(send.to, send.end - send.position);
    if (room.data() == nullptr) return false;
    send.buffer.pack(send.position, room);
    commit({kind});
    send.position += room.size();
  } while (send.position != send.end);
  return true;
}

[[gnu::hot]] bool Sender::push_control(WorldRank to, const Header& header,
                                       std::span<const std::byte> payload) {
  const std::span<std::byte> room = link_.reserve(to, payload.size());
  if (room.data() == nullptr) return false;
  std::copy(payload.begin(), payload.end(), room.begin());
  commit(header);
  return true;
}

[[gnu::hot]] void Sender::send_control(WorldRank to, const Header& header,
                                       std::span<const std::byte> payload) {
  Peer& peer = peer_of(to);
  if (!peer.has_controls && push_control(to, header, payload)) return;
  peer.has_controls = true;
  controls_[to].push_back({header, {payload.begin(), payload.end()}});
  add_to_backlog(peer);
}

void Sender::add_to_backlog(Peer& peer) {
  if (!std::exchange(peer.backlogged, true)) backlog_.push_back(peer);
}

// Both are true once nothing is left.
bool Sender::push_controls(WorldRank to) {
  std::vector<ControlFrame>& queued = controls_.at(to);
  auto next = queued.begin();
  while (next != queued.end() && push_control(to, next->header, next->payload)) ++next;
  queued.erase(queued.begin(), next);
  if (!queued.empty()) return false;
  controls_.erase(to);
  peers_[to].has_controls = false;
  return true;
}

[[gnu::hot]] bool Sender::push(Peer& peer) {
  if (peer.has_controls && !push_controls(peer.rank)) return false;
  while (Send* send = peer.ordered.front()) {
    if (!push_ordered(peer, *send)) return false;
    peer.ordered.erase(*send);
  }
  while (Send* send = peer.cleared.front()) {
    if (!push_data(*send, FrameKind::rendezvous_data)) return false;
    peer.cleared.erase(*send);
    send->done = true;
  }
  return true;
}

bool Sender::push_backlog() {
  const std::uint64_t before = frames_sent_;
  for (Peer* next = backlog_.front(); next != nullptr;) {
    Peer& peer = *std::exchange(next, next->links.next);
    if (!push(peer)) continue;
    backlog_.erase(peer);
    peer.backlogged = false;
  }
  if (!copies_.empty()) [[unlikely]]
    forget_sent_copies();
  return frames_sent_ != before;
}

[[gnu::hot]] void Sender::assign_id(Send& send) {
  if (spare_ids_.empty()) {
    send.send_id = static_cast<SendId>(awaiting_answer_.size());
    awaiting_answer_.push_back(&send);
  } else {
    send.send_id = spare_ids_.back();
    spare_ids_.pop_back();
    awaiting_answer_[static_cast<std::size_t>(send.send_id)] = &send;
  }
}

[[gnu::hot]] Send& Sender::release_id(SendId send_id) {
  if (const auto exposed = exposed_.extract(send_id)) rdma_->withdraw(exposed.mapped());
  spare_ids_.push_back(send_id);
  return *std::exchange(awaiting_answer_[static_cast<std::size_t>(send_id)], nullptr);
}

const Buffer* Sender::make_eager(SendId send_id) {
  Send& send = *awaiting_answer_[static_cast<std::size_t>(send_id)];
  Peer& self = peers_[rank_];
  const Situation without_receive = situation_of(send).with(Fact::to_self, false);
  if (send.step != Send::Step::rts_sent || credit_for(send.end) > self.credit ||
      message_choices().protocol(without_receive) != Algorithm::eager)
    return nullptr;
  release_id(send_id);
  self.credit -= credit_for(send.end);
  send.step = Send::Step::eager;
  send.position = send.end;
  send.done = true;
  return &send.buffer;
}

[[gnu::hot]] void Sender::on_cts(SendId send_id, std::size_t bytes) {
  Send& send = release_id(send_id);
  send.step = Send::Step::cleared;
  send.end = bytes;
  Peer& peer = peers_[send.to];
  peer.cleared.push_back(send);
  add_to_backlog(peer);
}

void Sender::on_cancel_ack(SendId send_id) {
  Send& send = release_id(send_id);
  send.done = send.cancelled = true;
}

void Sender::cancel(Send& send) {
  Peer& peer = peers_[send.to];
  if (send.step == Send::Step::eager) {
    send.step = Send::Step::cancelling_eager;
    if (std::exchange(send.done, false)) peer.ordered.push_back(send);
    add_to_backlog(peer);
    push_backlog();
  } else if (send.step == Send::Step::queued && !send.done) {
    peer.ordered.erase(send);
    send.done = send.cancelled = true;
  } else if (send.step == Send::Step::rts_sent && !send.done) {
    send.step = Send::Step::cancelling_rendezvous;
    send_control(send.to, {FrameKind::cancel_rendezvous, send.serial, send.send_id});
  }
}

}  // namespace pms
