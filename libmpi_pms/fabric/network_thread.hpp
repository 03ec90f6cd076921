// The transports between hosts, and the one thread that looks after them while the rank is
// elsewhere. It also wakes a rank that sleeps when one of their descriptors becomes readable.
#pragma once

#include <memory>
#include <vector>

#include "base/poll.hpp"
#include "base/thread.hpp"
#include "fabric/link.hpp"

namespace pms {

class NetworkTransport : public Transport {
 public:
  // Whether it can take the frames for that rank, which is on another host.
  virtual bool reaches(WorldRank /*rank*/) { return true; }
  // Once this rank needs no more frames, it is called until no peer needs this transport either.
  virtual bool try_to_leave() { return true; }

  // The thread calls these two in turn, with a wait between them.
  virtual void watch(Poll& poll) = 0;
  virtual void serve(const Poll& poll) = 0;
};
using NetworkTransports = std::vector<std::unique_ptr<NetworkTransport>>;

class EpollSet {
 public:
  EpollSet();
  int descriptor() const { return set_.get(); }
  // Adds a member, or changes its events.
  void put(int member, unsigned events, WorldRank rank = {}) const;
  void remove(int member) const;
  // Appends the ranks of the members that are ready.
  void add_ready(std::vector<WorldRank>& ranks) const;

 private:
  Descriptor set_;
};

class NetworkThread {
 public:
  explicit NetworkThread(Doorbell& doorbell) : doorbell_(doorbell) {}
  void start(const Job& job, const NetworkTransports& transports);
  void stop();

  // There is work that no descriptor will tell of.
  void rouse() const { wakeup_.give(); }
  void wake_rank() const { doorbell_.ring(); }
  // The thread will wake, and wake the rank, when the descriptor is next readable.
  void listen(int descriptor) const;
  // Even when it is not listened to, a descriptor that the thread knows adds to a packet's cost.
  void forget(int descriptor) const { alarms_.remove(descriptor); }

 private:
  void run(const NetworkTransports& transports);

  Doorbell& doorbell_;
  EpollSet alarms_;
  EventFd wakeup_;
  std::atomic<bool> is_closing_{false};
  std::thread thread_;
};

}  // namespace pms
