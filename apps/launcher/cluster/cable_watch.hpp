// Tries a host's cables at the start, and then keeps an idle connection on each that works. The
// kernel probes those, so a cable is found dead whether or not ranks are using it.
#pragma once

#include <list>

#include "cluster/control_message.hpp"
#include "cluster/machine.hpp"

namespace pms {

class CableWatch {
 public:
  CableWatch(int host, const Secret& secret, const std::vector<Trial>& trials);

  void watch(Poll& poll) const;
  // Adds `tried` once, and then any `cable_lost`.
  void advance(const Poll& poll, std::vector<ControlMessage>& messages);

 private:
  struct Line {
    int host;
    std::optional<Connector> connector;
    Descriptor socket;
  };

  int host_;
  std::optional<std::chrono::steady_clock::time_point> deadline_;
  std::list<Line> lines_;
};

}  // namespace pms
