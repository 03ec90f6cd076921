// Carries ranks' connections across this host, and answers the hosts that try its cables.
//
// A connection that wants a rank elsewhere is joined to a new one towards that rank, and bytes are
// copied between them unread. Each has its own flow control, so memory is bounded and a rank that
// takes nothing holds up nobody else. It runs in a thread, whatever the host's ranks are doing.
#pragma once

#include <list>
#include <mutex>

#include "base/thread.hpp"
#include "net/handshake.hpp"

namespace pms {

class Relay {
 public:
  Relay(int host, const Secret& secret, Address address);
  ~Relay();

  std::uint32_t port() const { return port_; }
  // Where this host calls each rank. Until it knows, callers are turned away and call again.
  void set_ways(std::vector<Endpoint> ways);
  // Empty while it works.
  std::string failure();

 private:
  // One direction of a connection.
  struct Leg {
    Descriptor from;
    Leg* back = nullptr;  // Its `from` is this leg's destination.
    std::vector<std::byte> unsent;
    bool ended = false;
    bool is_over() const { return ended && unsent.empty(); }
  };
  using Circuit = std::array<Leg, 2>;

  Relay(int host, const Secret& secret, Descriptor listener);
  void run();
  void admit(PendingConnection caller);
  void pump(Leg& leg);
  void pump_all();

  int host_;
  std::uint32_t port_;
  Acceptor acceptor_;
  Descriptor stirring_;  // An edge-triggered epoll set of all circuits' sockets.
  std::list<Circuit> circuits_;
  std::vector<Leg*> unfinished_;  // Legs that have had their turn but may have more to read.
  std::vector<Descriptor> cables_;
  std::vector<std::byte> chunk_;

  std::mutex mutex_;  // Guards these two.
  std::vector<Endpoint> ways_;
  std::string failure_;

  EventFd closing_;
  std::thread thread_;
};

}  // namespace pms
