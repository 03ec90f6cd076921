#include "message/sender.hpp"

namespace pms {
namespace {

// Above this, a rank's message to itself is offered, so that a receive that is posted by the time
// the rank waits gets it in one copy.
constexpr std::size_t longest_eager_to_self = 16 * 1024UL;
// Two copies beat the kernel's one while the link's blocks stay in the cache. They do not when a
// rank sends much to many, which have to wait for their turn on a core, or when many send much.
constexpr std::size_t shortest_in_one_copy = 32 * 1024UL;
constexpr std::size_t most_in_two_copies = 768 * 1024UL;
constexpr std::size_t most_ranks_in_two_copies = 16;

}  // namespace

Sender::Sender(Link& link, const Job& job)
    : link_(link),
      rank_(job.rank()),
      allowance_(job.size()),
      offers_addresses_(job.plan().crowded && link.peer_memory() != nullptr),
      peers_(job.size()) {
  for (Peer& peer : peers_) peer.credit = allowance_.window;
}

bool Sender::goes_in_one_copy(const Send& send) const {
  const std::size_t bytes = send.buffer.bytes();
  if (bytes < shortest_in_one_copy || !offers_addresses_ || send.may_move ||
      !send.buffer.is_dense())
    return false;
  return (send.fan_out > 2 && bytes * send.fan_out > most_in_two_copies) ||
         (bytes > longest_burst && peers_.size() > most_ranks_in_two_copies);
}

bool Sender::may_be_eager(const Send& send) const {
  const std::size_t bytes = send.buffer.bytes();
  return !send.synchronous && !goes_in_one_copy(send) && bytes <= allowance_.longest_eager &&
         (send.to != rank_ || bytes <= longest_eager_to_self);
}

bool Sender::lacks_only_credit(const Send& send) const {
  return peers_[index(send.to)].credit < Allowance::cost(send.buffer.bytes()) && may_be_eager(send);
}

void Sender::start(Send& send) {
  send.done = send.cancelled = false;
  send.step = Send::Step::queued;
  send.position = 0;
  send.end = send.buffer.bytes();
  Peer& peer = peers_[index(send.to)];
  if (!peer.backlogged && push_ordered(peer, send)) return;
  peer.ordered.push_back(send);
  add_to_backlog(peer);
}

// True once the send needs no place in the ordered queue.
bool Sender::push_ordered(Peer& peer, Send& send) {
  if (send.step == Send::Step::queued) {
    const std::size_t cost = Allowance::cost(send.end);
    const bool eager = cost <= peer.credit && may_be_eager(send);
    const std::byte* address = send.buffer.start();
    const std::size_t offer_bytes = goes_in_one_copy(send) ? sizeof address : 0;
    const std::span<std::byte> room = link_.reserve(send.to, eager ? send.end : offer_bytes);
    if (room.data() == nullptr) return false;
    ++frames_sent_;
    send.serial = peer.envelopes++;
    if (!eager) {
      send.step = Send::Step::offered;
      open_offer(send);
      std::memcpy(room.data(), &address, room.size());
      link_.commit(encode({FrameKind::offer, send.end, send.ticket, send.envelope}));
      return true;
    }
    send.buffer.pack(0, room);
    link_.commit(encode({FrameKind::eager, send.end, {}, send.envelope}));
    peer.credit -= cost;
    send.step = Send::Step::eager;
    send.position = room.size();
  }
  if (send.position != send.end && !push_data(send, FrameKind::eager_more)) return false;
  if (send.step == Send::Step::recalling) [[unlikely]]
    return push_recall(send);
  return send.done = true;
}

// Unlike a note, it follows the last of the message's data.
bool Sender::push_recall(Send& send) {
  if (link_.reserve(send.to, 0).data() == nullptr) return false;
  ++frames_sent_;
  open_offer(send);
  link_.commit(encode({FrameKind::recall, send.serial, send.ticket}));
  return true;
}

// Sends at least one frame, even an empty one. True once the data has all gone.
bool Sender::push_data(Send& send, FrameKind kind) {
  do {
    const std::span<std::byte> room = link_.reserve(send.to, send.end - send.position);
    if (room.data() == nullptr) return false;
    ++frames_sent_;
    send.buffer.pack(send.position, room);
    link_.commit(encode({kind}));
    send.position += room.size();
  } while (send.position != send.end);
  return true;
}

bool Sender::push_note(WorldRank to, const Header& note) {
  if (link_.reserve(to, 0).data() == nullptr) return false;
  ++frames_sent_;
  link_.commit(encode(note));
  return true;
}

void Sender::tell(WorldRank to, const Header& note) {
  Peer& peer = peers_[index(to)];
  if (peer.notes.empty() && push_note(to, note)) return;
  peer.notes.push_back(note);
  add_to_backlog(peer);
}

void Sender::add_to_backlog(Peer& peer) {
  if (!std::exchange(peer.backlogged, true)) backlog_.push_back(peer);
}

// True once nothing is left.
bool Sender::push(Peer& peer) {
  const WorldRank to{static_cast<int>(&peer - peers_.data())};
  auto note = peer.notes.begin();
  while (note != peer.notes.end() && push_note(to, *note)) ++note;
  peer.notes.erase(peer.notes.begin(), note);
  if (!peer.notes.empty()) return false;

  while (Send* send = peer.ordered.front()) {
    if (!push_ordered(peer, *send)) return false;
    peer.ordered.erase(*send);
  }
  while (Send* send = peer.granted.front()) {
    if (!push_data(*send, FrameKind::granted)) return false;
    peer.granted.erase(*send);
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
  return frames_sent_ != before;
}

void Sender::open_offer(Send& send) {
  if (spare_tickets_.empty()) {
    send.ticket = static_cast<Ticket>(offers_.size());
    offers_.push_back(&send);
  } else {
    send.ticket = spare_tickets_.back();
    spare_tickets_.pop_back();
    offers_[static_cast<std::size_t>(send.ticket)] = &send;
  }
}

Send& Sender::close_offer(Ticket ticket) {
  spare_tickets_.push_back(ticket);
  return *std::exchange(offers_[static_cast<std::size_t>(ticket)], nullptr);
}

const Buffer* Sender::make_eager(Ticket ticket) {
  Send& send = *offers_[static_cast<std::size_t>(ticket)];
  std::size_t& credit = peers_[index(rank_)].credit;
  if (send.synchronous || send.step != Send::Step::offered || send.end > allowance_.longest_eager ||
      Allowance::cost(send.end) > credit) {
    return nullptr;
  }
  close_offer(ticket);
  credit -= Allowance::cost(send.end);
  send.step = Send::Step::eager;
  send.position = send.end;
  send.done = true;
  return &send.buffer;
}

void Sender::on_grant(Ticket ticket, std::size_t bytes) {
  Send& send = close_offer(ticket);
  send.step = Send::Step::granted;
  send.end = bytes;
  Peer& peer = peers_[index(send.to)];
  peer.granted.push_back(send);
  add_to_backlog(peer);
}

void Sender::on_withdrawn(Ticket ticket) {
  Send& send = close_offer(ticket);
  send.done = send.cancelled = true;
}

void Sender::cancel(Send& send) {
  Peer& peer = peers_[index(send.to)];
  if (send.step == Send::Step::eager) {
    send.step = Send::Step::recalling;
    if (std::exchange(send.done, false)) peer.ordered.push_back(send);
    add_to_backlog(peer);
    push_backlog();
  } else if (send.step == Send::Step::queued && !send.done) {
    peer.ordered.erase(send);
    send.done = send.cancelled = true;
  } else if (send.step == Send::Step::offered && !send.done) {
    send.step = Send::Step::withdrawing;
    tell(send.to, {FrameKind::withdraw, send.serial, send.ticket});
  }
}

}  // namespace pms
