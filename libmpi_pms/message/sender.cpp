#include "message/sender.hpp"

#include <bit>

namespace pms {
namespace {

using Length = CopyChooser::Length;

// Above this, a rank's message to itself goes by rendezvous, so that a receive that is posted by
// the time the rank waits gets it in one copy.
constexpr std::size_t longest_eager_to_self = 16 * 1024UL;
// Two copies through the link's blocks are faster than one by the kernel, as long as the blocks
// stay in the cache. They fall out of it when ranks share cores and much data waits for its
// receivers. docs/architecture.md has these limits as a table.
constexpr std::size_t shortest_in_one_copy = 32 * 1024UL;
constexpr std::size_t most_in_two_copies = 768 * 1024UL;
constexpr std::size_t most_ranks_in_two_copies = 16;
constexpr std::size_t shortest_timed = 64 * 1024UL;
// More than the second cache of a core holds.
constexpr std::size_t shortest_uncached = 2048 * 1024UL;

// Of a timed frame. It travels as the SendId, and comes back with the receiver's figure.
struct Mark {
  CopyChooser::Choice choice;
  std::uint8_t unused = 0;
};

SendId mark_of(const Send& send) {
  return send.copy.is_timed ? std::bit_cast<SendId>(Mark{send.copy}) : SendId{};
}

void write_data(const Send& send, std::span<std::byte> room) {
  if (room.size() >= page_size && send.copy.method == CopyMethod::streaming)
    return stream_bytes(room.data(), send.buffer.start() + send.position, room.size());
  if (room.size() >= page_size && send.copy.method == CopyMethod::library)
    return void(std::memcpy(room.data(), send.buffer.start() + send.position, room.size()));
  send.buffer.pack(send.position, room);
}

}  // namespace

Sender::Sender(Link& link, const Job& job)
    : link_(link),
      rank_(job.rank()),
      limits_(job.size()),
      uncut_bytes_(link.capabilities().uncut_bytes),
      reads_peer_memory_(link.capabilities().peer_memory != nullptr),
      is_crowded_(job.plan().crowded),
      peers_(job.size()),
      rdma_(link.capabilities().rdma) {}

bool Sender::may_go_in_one_copy(const Send& send) const {
  return send.buffer.bytes() >= shortest_in_one_copy && reads_peer_memory_ && !send.may_move &&
         send.buffer.is_dense();
}

bool Sender::outgrows_cache(const Send& send) const {
  const std::size_t bytes = send.buffer.bytes();
  if (!may_go_in_one_copy(send) || !is_crowded_) return false;
  return (send.fan_out > 2 && bytes * send.fan_out > most_in_two_copies) ||
         (bytes > longest_burst && peers_.all().size() > most_ranks_in_two_copies);
}

bool Sender::may_go_by_rdma(const Send& send) const {
  return rdma_ != nullptr && send.end >= rdma_->shortest_message() && !send.may_move &&
         send.buffer.is_dense() && rdma_->reaches(send.to);
}

// For as long as the send has its id.
RemoteAddress Sender::expose(const Send& send) {
  if (rdma_ == nullptr) return {.address = reinterpret_cast<std::uintptr_t>(send.buffer.start())};
  const std::optional<RemoteAddress> start =
      rdma_->expose({send.buffer.start(), send.end}, Rdma::Access::read);
  if (start) exposed_.emplace(send.send_id, *start);
  return start.value_or(unexposed);
}

CopyChooser& Sender::chooser_for(WorldRank to, Length length) {
  return choosers_.try_emplace({to, length}, length).first->second;
}

// Where ranks share cores, the time of a copy says little about what it costs the others.
void Sender::choose_copy(Send& send) {
  send.copy = {outgrows_cache(send) ? CopyMethod::single : CopyMethod::usual};
  if (send.end < shortest_timed || !may_go_in_one_copy(send) || is_crowded_ || send.to == rank_)
    return;
  Length length = send.end < shortest_uncached ? Length::cached : Length::uncached;
  if (send.end <= limits_.longest_eager) length = Length::eager;
  send.copy = chooser_for(send.to, length).next();
}

void Sender::on_copy_cost(WorldRank from, SendId mark, CopyCost cost) {
  const auto choice = std::bit_cast<Mark>(mark).choice;
  chooser_for(from, choice.length).note(choice.method, CopyChooser::Side::reader, cost);
}

void Sender::on_fin(SendId send_id, CopyCost cost) {
  Send& send = release_id(send_id);
  send.done = true;
  if (send.copy.is_timed) {
    chooser_for(send.to, send.copy.length)
        .note(CopyMethod::single, CopyChooser::Side::reader, cost);
  }
}

bool Sender::may_be_eager(const Send& send) const {
  const std::size_t bytes = send.buffer.bytes();
  return !send.synchronous && !outgrows_cache(send) && bytes <= limits_.longest_eager &&
         (send.to != rank_ || bytes <= longest_eager_to_self);
}

bool Sender::lacks_only_credit(const Send& send) const {
  return credit_with(peers_[send.to]) < CreditLimits::cost(send.buffer.bytes()) &&
         may_be_eager(send);
}

void Sender::start(Send& send) {
  send.done = send.cancelled = false;
  send.step = Send::Step::queued;
  send.position = 0;
  send.end = send.buffer.bytes();
  choose_copy(send);
  Peer& peer = peers_[send.to];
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
  const std::size_t cost = CreditLimits::cost(send.end);
  if (send.step == Send::Step::queued &&
      cost + (earlier != copies_.end() ? earlier->second.cost : 0) > credit_with(peer))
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
      copies.cost -= CreditLimits::cost(copies.sends.front().data.size());
  }
  std::erase_if(copies_, [](const auto& entry) { return entry.second.sends.empty(); });
}

// True once the send needs no place in the ordered queue.
bool Sender::push_ordered(Peer& peer, Send& send) {
  if (send.step == Send::Step::queued) {
    if (CreditLimits::cost(send.end) > credit_with(peer) || !may_be_eager(send))
      return push_rts(peer, send);
    const std::span<std::byte> room = link_.reserve(send.to, send.end);
    if (room.data() == nullptr) return false;
    write_data(send, room);
    commit_eager(peer, send, room);
  }
  if (send.position != send.end && !push_data(send, FrameKind::eager_data)) return false;
  if (send.step == Send::Step::cancelling_eager) [[unlikely]]
    return push_cancel_eager(send);
  return send.done = true;
}

bool Sender::push_rts(Peer& peer, Send& send) {
  const bool may_be_read = send.copy.method == CopyMethod::single || may_go_by_rdma(send);
  const std::span<std::byte> room = link_.reserve(send.to, may_be_read ? sizeof(RemoteAddress) : 0);
  if (room.data() == nullptr) return false;
  ++frames_sent_;
  send.serial = peer.envelopes++;
  send.step = Send::Step::rts_sent;
  assign_id(send);
  if (may_be_read) {
    const RemoteAddress address = expose(send);
    std::memcpy(room.data(), &address, sizeof address);
  }
  link_.commit(encode({FrameKind::rts, send.end, send.send_id, send.envelope}));
  return true;
}

// Unlike a control frame, it follows the last of the message's data.
bool Sender::push_cancel_eager(Send& send) {
  if (link_.reserve(send.to, 0).data() == nullptr) return false;
  ++frames_sent_;
  assign_id(send);
  link_.commit(encode({FrameKind::cancel_eager, send.serial, send.send_id}));
  return true;
}

// Sends at least one frame, even an empty one. True once the data has all gone.
bool Sender::push_data(Send& send, FrameKind kind) {
  do {
    const std::span<std::byte> room = link_.reserve(send.to, send.end - send.position);
    if (room.data() == nullptr) return false;
    ++frames_sent_;
    if (send.copy.is_timed && kind == FrameKind::eager_data && room.size() > page_size) {
      write_timed(send, room);
    } else {
      write_data(send, room);
      link_.commit(encode({kind, 0, kind == FrameKind::eager_data ? SendId{} : mark_of(send)}));
    }
    send.position += room.size();
  } while (send.position != send.end && !should_read_first(kind));
  return send.position == send.end;
}

// In an exchange, a rank that writes and reads in turn answers in blocks that are in its cache. If
// one wrote all its data first, each line would go between the cores twice.
bool Sender::should_read_first(FrameKind kind) {
  return kind == FrameKind::rendezvous_data && !is_crowded_ && reads_peer_memory_ &&
         link_.has_news();
}

void Sender::write_timed(const Send& send, std::span<std::byte> room) {
  const CopyCost cost = cost_of(room.size(), [&] { write_data(send, room); });
  link_.commit(encode({FrameKind::eager_data, 0, mark_of(send)}));
  chooser_for(send.to, send.copy.length).note(send.copy.method, CopyChooser::Side::writer, cost);
}

bool Sender::push_control(WorldRank to, const Header& header, std::span<const std::byte> payload) {
  const std::span<std::byte> room = link_.reserve(to, payload.size());
  if (room.data() == nullptr) return false;
  ++frames_sent_;
  std::copy(payload.begin(), payload.end(), room.begin());
  link_.commit(encode(header));
  return true;
}

void Sender::send_control(WorldRank to, const Header& header, std::span<const std::byte> payload) {
  Peer& peer = peers_[to];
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

bool Sender::push(Peer& peer) {
  if (peer.has_controls && !push_controls(peers_.rank_of(peer))) return false;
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

void Sender::assign_id(Send& send) {
  if (spare_ids_.empty()) {
    send.send_id = static_cast<SendId>(awaiting_answer_.size());
    awaiting_answer_.push_back(&send);
  } else {
    send.send_id = spare_ids_.back();
    spare_ids_.pop_back();
    awaiting_answer_[static_cast<std::size_t>(send.send_id)] = &send;
  }
}

Send& Sender::release_id(SendId send_id) {
  if (const auto exposed = exposed_.extract(send_id)) rdma_->withdraw(exposed.mapped());
  spare_ids_.push_back(send_id);
  return *std::exchange(awaiting_answer_[static_cast<std::size_t>(send_id)], nullptr);
}

const Buffer* Sender::make_eager(SendId send_id) {
  Send& send = *awaiting_answer_[static_cast<std::size_t>(send_id)];
  Peer& self = peers_[rank_];
  if (send.synchronous || send.step != Send::Step::rts_sent || send.end > limits_.longest_eager ||
      CreditLimits::cost(send.end) > credit_with(self)) {
    return nullptr;
  }
  release_id(send_id);
  self.credit_used += CreditLimits::cost(send.end);
  send.step = Send::Step::eager;
  send.position = send.end;
  send.done = true;
  return &send.buffer;
}

void Sender::on_cts(SendId send_id, std::size_t bytes) {
  Send& send = release_id(send_id);
  send.step = Send::Step::cleared;
  send.end = bytes;
  if (send.copy.method == CopyMethod::single) send.copy = {};  // The receiver could not read.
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
