// Since when each link has been down, and whether that says that a host has died. The head judges
// every host by it, and each daemon its own, so that one that the head has given up ends too.
#pragma once

#include <chrono>

#include "cluster/link_states.hpp"

namespace pms {

// What is known of a host's ways to the others.
enum class Wiring : std::uint8_t {
  switched,  // All its links may run over one port.
  cables,
  cables_and_management,  // Its launch link runs over none of its cables.
};

class LinkLosses {
 public:
  using Clock = std::chrono::steady_clock;

  struct Loss {
    LinkState link;
    Clock::time_point since;
  };

  void update(const LinkStates& links, Clock::time_point now);
  const std::map<LinkId, Loss>& all() const { return losses_; }
  bool shows_death(int host, Wiring wiring, Clock::time_point now) const;

 private:
  std::map<LinkId, Loss> losses_;
  std::map<int, int> links_up_;  // By host.
};

}  // namespace pms
