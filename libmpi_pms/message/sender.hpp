// Everything that a rank puts on the link. What finds no room waits in a queue for its peer.
#pragma once

#include <list>
#include <map>
#include <vector>

#include "choices/choice.hpp"
#include "message/transfer.hpp"

namespace pms {

class Sender {
 public:
  Sender(Link& link, const Job& job);

  // For a message to another rank that fits one frame and can leave now, which is then done.
  // Otherwise it does nothing, and returns false.
  [[gnu::always_inline]] bool send_at_once(Send& send) {
    const std::size_t bytes = send.buffer.bytes();
    Peer& peer = peers_[send.to];
    if (bytes >= peer.at_once_below || send.synchronous || peer.backlogged ||
        credit_for(bytes) > peer.credit)
      return false;
    const std::span<std::byte> room = link_.reserve(send.to, bytes);
    if (room.data() == nullptr) return false;
    send.end = bytes;
    send.buffer.pack(0, room);
    commit_eager(peer, send, room);
    send.cancelled = false;
    return send.done = true;
  }
  void start(Send& send);
  // The send ends up done, either cancelled or matched. An eager one that was done is not, until
  // its receiver has answered.
  void cancel(Send& send);
  // Sends a frame ahead of any queued data. Control frames to one rank stay in order. The payload
  // is copied, and has at most `whole_payload_bytes`.
  void send_control(WorldRank to, const Header& header, std::span<const std::byte> payload = {});
  // If the send is within the credit and only waits for room on the link, a copy takes its place
  // and it is done. It cannot be cancelled afterwards.
  bool buffer(Send& send);
  // Whether it would be eager, had the credit that is on its way been taken in.
  bool lacks_only_credit(const Send& send);

  void on_cts(SendId send_id, std::size_t bytes);
  void on_cancel_ack(SendId send_id);
  void on_fin(SendId send_id) { release_id(send_id).done = true; }
  void on_credit(WorldRank from, std::size_t bytes) { peers_[from].credit += bytes; }
  // A rank's rendezvous with itself needs no CTS: the receiver copies the data and calls this.
  Send& release_id(SendId send_id);
  // For such a rendezvous that no receive awaits. If the message may be eager, it is from now on:
  // the send is done, and the receiver must copy the returned buffer at once.
  const Buffer* make_eager(SendId send_id);

  // By SendId, and null where one is not in use.
  const std::vector<Send*>& awaiting_answer() const { return awaiting_answer_; }
  std::uint64_t frames_sent() const { return frames_sent_; }
  // A frame that the link will make for this rank is on its way, as far as the deadlock report
  // goes.
  void count_frame_from_link() { ++frames_sent_; }
  bool has_backlog() const { return !backlog_.empty(); }
  bool has_open_sends() const {
    return has_backlog() || spare_ids_.size() != awaiting_answer_.size();
  }
  bool has_queued_controls(WorldRank to) const { return peers_[to].has_controls; }
  // Whether so many envelopes have left for that rank, and none is queued.
  bool has_sent_just(WorldRank to, std::uint64_t envelopes) const {
    return peers_[to].envelopes == envelopes && !peers_[to].backlogged;
  }
  // True if anything was sent.
  bool push_backlog();

 private:
  using Queue = IntrusiveList<Send, &Send::links>;

  struct ControlFrame {
    Header header;
    std::vector<std::byte> payload;
  };
  struct Peer {
    WorldRank rank{};
    bool is_known = false, backlogged = false, has_controls = false;
    // Shorter standard sends fit one frame, or are eager with no need to ask the table of choices.
    std::uint32_t at_once_below = 0, eager_below = 0;
    std::size_t credit = 0;  // What is left of it.
    std::uint64_t envelopes = 0;
    Queue ordered;  // Eager messages, their cancellations, and RTS frames.
    Queue cleared;  // Data that has had its CTS. It holds up no envelope.
    ListNode<Peer> links;
  };

  struct Copy {
    Send send;
    std::vector<std::byte> data;
  };
  struct Copies {
    std::list<Copy> sends;
    std::size_t cost = 0;
  };

  Peer& peer_of(WorldRank rank) { return peers_[rank].is_known ? peers_[rank] : add_peer(rank); }
  [[gnu::cold]] Peer& add_peer(WorldRank rank);
  Situation situation_of(const Send& send) const;
  bool may_be_eager(const Send& send) const;
  Algorithm copy_for(const Send& send) const;
  RemoteAddress expose(const Send& send, Algorithm copy);
  [[gnu::always_inline]] void commit(const Header& header) {
    link_.commit(encode(header));
    ++frames_sent_;
  }
  [[gnu::always_inline]] void commit_eager(Peer& peer, Send& send, std::span<std::byte> room) {
    commit({FrameKind::eager, send.end, {}, send.envelope});
    send.serial = peer.envelopes++;
    peer.credit -= credit_for(send.end);
    send.step = Send::Step::eager;
    send.position = room.size();
  }
  bool push(Peer& peer);
  bool push_controls(WorldRank to);
  bool push_ordered(Peer& peer, Send& send);
  bool push_rts(Peer& peer, Send& send);
  bool push_data(Send& send, FrameKind kind);
  bool push_control(WorldRank to, const Header& header, std::span<const std::byte> payload);
  bool push_cancel_eager(Send& send);
  void follow_copies(Send& send);
  void forget_sent_copies();
  void assign_id(Send& send);
  void add_to_backlog(Peer& peer);

  Link& link_;
  WorldRank rank_;
  bool is_crowded_;
  PerRank<Peer> peers_;
  IntrusiveList<Peer, &Peer::links> backlog_;
  std::uint64_t frames_sent_ = 0;
  std::vector<Send*> awaiting_answer_;
  std::vector<SendId> spare_ids_;
  // No entry of these two is empty.
  std::map<WorldRank, std::vector<ControlFrame>> controls_;
  std::map<WorldRank, Copies> copies_;
  Rdma* rdma_;
  std::map<SendId, RemoteAddress> exposed_;
};

}  // namespace pms
