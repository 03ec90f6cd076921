// Everything that a rank puts on the link. What finds no room waits in a queue for its peer.
#pragma once

#include <list>
#include <map>
#include <vector>

#include "message/per_rank.hpp"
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
    if (bytes > uncut_bytes_ || send.synchronous || send.to == rank_ || peer.backlogged ||
        CreditLimits::cost(bytes) > credit_with(peer))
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
  bool lacks_only_credit(const Send& send) const;

  void on_cts(SendId send_id, std::size_t bytes);
  void on_cancel_ack(SendId send_id);
  void on_fin(SendId send_id, CopyCost cost);
  void on_cancel_refusal(SendId send_id) { release_id(send_id).done = true; }
  void on_copy_cost(WorldRank from, SendId mark, CopyCost cost);
  void on_credit(WorldRank from, std::size_t bytes) { peers_[from].credit_used -= bytes; }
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
    std::size_t credit_used = 0;
    std::uint64_t envelopes = 0;
    bool backlogged = false, has_controls = false;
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

  std::size_t credit_with(const Peer& peer) const { return limits_.window - peer.credit_used; }
  bool may_go_in_one_copy(const Send& send) const;
  // Whether two copies would pass through memory and not through the cache.
  bool outgrows_cache(const Send& send) const;
  bool may_go_by_rdma(const Send& send) const;
  RemoteAddress expose(const Send& send);
  CopyChooser& chooser_for(WorldRank to, CopyChooser::Length length);
  void choose_copy(Send& send);
  bool should_read_first(FrameKind kind);
  void write_timed(const Send& send, std::span<std::byte> room);
  bool push_controls(WorldRank to);
  bool may_be_eager(const Send& send) const;
  [[gnu::always_inline]] void commit_eager(Peer& peer, Send& send, std::span<std::byte> room) {
    link_.commit(encode({FrameKind::eager, send.end, {}, send.envelope}));
    ++frames_sent_;
    send.serial = peer.envelopes++;
    peer.credit_used += CreditLimits::cost(send.end);
    send.step = Send::Step::eager;
    send.position = room.size();
  }
  bool push(Peer& peer);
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
  CreditLimits limits_;
  std::size_t uncut_bytes_;
  bool reads_peer_memory_, is_crowded_;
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
  std::map<std::pair<WorldRank, CopyChooser::Length>, CopyChooser> choosers_;
};

}  // namespace pms
