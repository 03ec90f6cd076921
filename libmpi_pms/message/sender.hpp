// Everything that a rank puts on the link. What finds no room waits in a queue for its peer.
#pragma once

#include <vector>

#include "message/transfer.hpp"

namespace pms {

class Sender {
 public:
  Sender(Link& link, const Job& job);

  void start(Send& send);
  // The send ends up done, either cancelled or matched. An eager one that was done is not, until
  // its receiver has answered.
  void cancel(Send& send);
  // Sends a frame that has no payload, ahead of any queued data.
  void tell(WorldRank to, const Header& note);
  // Whether it would be eager, had the credit that is on its way been taken in.
  bool lacks_only_credit(const Send& send) const;

  void on_grant(Ticket ticket, std::size_t bytes);
  void on_withdrawn(Ticket ticket);
  void on_kept(Ticket ticket) { close_offer(ticket).done = true; }
  void on_credit(WorldRank from, std::size_t bytes) { peers_[index(from)].credit += bytes; }
  // A rank's offer to itself needs no link: the receiver copies the data and closes it.
  Send& close_offer(Ticket ticket);
  // For such an offer that no receive awaits. If the message may be eager, it is from now on: the
  // send is done, and the receiver must copy the returned buffer at once.
  const Buffer* make_eager(Ticket ticket);

  // Null where a ticket is not in use.
  const std::vector<Send*>& offers() const { return offers_; }
  std::uint64_t frames_sent() const { return frames_sent_; }
  bool has_backlog() const { return !backlog_.empty(); }
  // True if anything was sent.
  bool push_backlog();

 private:
  using Queue = Chain<Send, &Send::links>;

  struct Peer {
    std::size_t credit = 0;
    std::uint64_t envelopes = 0;
    bool backlogged = false;
    Queue ordered;  // Eager messages, recalls and offers.
    Queue granted;  // Data that has been asked for. It holds up no envelope.
    std::vector<Header> notes;
    ChainLinks<Peer> links;
  };

  // The receiver reads the buffer itself, if it can.
  bool goes_in_one_copy(const Send& send) const;
  bool may_be_eager(const Send& send) const;
  bool push(Peer& peer);
  bool push_ordered(Peer& peer, Send& send);
  bool push_data(Send& send, FrameKind kind);
  bool push_note(WorldRank to, const Header& note);
  bool push_recall(Send& send);
  void open_offer(Send& send);
  void add_to_backlog(Peer& peer);

  Link& link_;
  WorldRank rank_;
  Allowance allowance_;
  bool offers_addresses_;
  std::vector<Peer> peers_;
  Chain<Peer, &Peer::links> backlog_;
  std::uint64_t frames_sent_ = 0;
  std::vector<Send*> offers_;  // By ticket.
  std::vector<Ticket> spare_tickets_;
};

}  // namespace pms
