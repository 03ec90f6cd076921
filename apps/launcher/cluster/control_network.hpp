// Carries control messages between the head and each daemon, once and in order, over whichever
// links work. The head and every daemon have one, with a thread of its own, so that a busy process
// still beats and forwards.
//
// A sender keeps its messages until they are acknowledged, and sends them again whenever it learns
// that any link has changed. That needs no timer. News of links is sent ahead of messages, so a
// host on the way knows at least what the sender knew; and whatever more it knows, the sender will
// learn.
#pragma once

#include <mutex>

#include "base/thread.hpp"
#include "cluster/neighbour.hpp"

namespace pms {

class ControlNetwork {
 public:
  ControlNetwork(int self, const Secret& secret);
  ~ControlNetwork();

  void add_launch_link(int parent, int child, Channel channel);
  void accept(Handshake caller);
  // Tells the head which of them work, with `tried`.
  void try_cables(const std::vector<Trial>& trials);
  // For the head: where to call the host if its launch link falls silent.
  void stand_by(int host, std::vector<Endpoint> endpoints);
  // The states of the cables at the start come from the head, and do not spread by themselves.
  void learn(const std::vector<LinkState>& states);

  // From a host to the head, or from the head to the message's host.
  void send(ControlMessage message);
  void watch(Poll& poll) const { poll.add(news_.descriptor()); }
  // Throws if the thread has failed.
  std::vector<ControlMessage> receive();

  LinkStates link_states();
  bool reaches(int end);
  // The far end of one of this host's cables.
  Endpoint far_end(int cable);

 private:
  // The messages between this process and one other.
  struct Conversation {
    std::deque<ControlMessage> unacknowledged;
    std::uint64_t sent = 0, received = 0;
    bool owes_acknowledgement = false;
  };

  Neighbour& neighbour(LinkId id, std::array<int, 2> ends);
  void run();
  void advance(Neighbour& neighbour, const Poll& poll);
  void on_ended(const LinkState& link, const std::string& cause, bool was_alive);
  void merge(const LinkState& state);
  void spread_news();
  void post(int to, ControlMessage message);
  void forward(const ControlMessage& message);
  void take(ControlMessage message);
  void finish_round();
  void deliver(ControlMessage message);

  int self_;
  Secret secret_;
  EventFd wakeup_, news_;

  std::mutex mutex_;  // Guards everything below.
  std::map<LinkId, Neighbour> neighbours_;
  std::map<int, std::vector<Endpoint>> standby_;
  std::optional<std::vector<LinkId>> on_trial_;
  LinkStates states_;
  std::vector<LinkState> unspread_;
  bool has_changed_ = false;
  std::map<int, LinkId> routes_;
  std::map<int, Conversation> conversations_;
  std::vector<ControlMessage> inbox_;
  std::string failure_;
  bool closing_ = false;
  std::thread thread_;
};

}  // namespace pms
