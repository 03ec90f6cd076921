// Takes the calls to a daemon's port. A neighbour's goes to the control network. A rank's is for a
// rank elsewhere: the relay makes the same call along its own route, and joins the two connections.
// It runs in a thread, whatever the host's ranks are doing.
#pragma once

#include "cluster/circuits.hpp"
#include "cluster/control_network.hpp"

namespace pms {

class Relay {
 public:
  Relay(const Secret& secret, Listener listener, ControlNetwork& network);
  ~Relay();

  std::uint32_t port() const { return acceptor_.listener().port(); }
  // To each rank. Until it knows, callers are turned away and call again.
  void set_routes(std::vector<Route> routes);
  // Empty while it works.
  std::string failure();

 private:
  struct Call {
    Handshake caller;
    Route route;
    Connector onward;
  };

  void run();
  void admit(Handshake caller);
  // False when it is settled.
  bool advance(Call& call, const Poll& poll);

  Secret secret_;
  ControlNetwork& network_;
  Acceptor acceptor_;
  Circuits circuits_;
  std::list<Call> calls_;
  EventFd wakeup_;

  std::mutex mutex_;  // Guards these three.
  std::vector<Route> routes_;
  std::string failure_;
  bool closing_ = false;
  std::thread thread_;
};

}  // namespace pms
