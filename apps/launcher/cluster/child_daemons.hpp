// The daemons that this process has started, each through a launch agent.
#pragma once

#include <list>

#include "cluster/agent_process.hpp"
#include "cluster/control_network.hpp"

namespace pms {

class ChildDaemons {
 public:
  // `identity` is for the children, so its parent is this process.
  explicit ChildDaemons(const DaemonIdentity& identity) : identity_(identity) {}
  ChildDaemons(const ChildDaemons&) = delete;
  ChildDaemons& operator=(const ChildDaemons&) = delete;
  // Gives the daemons a moment to clean up. The network must have closed their channels.
  ~ChildDaemons();

  // The host answers with `ready`, or is `lost`.
  void spawn(int host, const std::vector<std::string>& command);
  void watch(Poll& poll);
  // Gives the network the channels of those that have greeted. Returns `lost` for those that
  // failed, and `stray_text` for what the others' agents say.
  std::vector<ControlMessage> advance(const Poll& poll, ControlNetwork& network);
  // Turns the network's `hung_up` into `lost`, with the agent's or the daemon's last words.
  ControlMessage explain(const ControlMessage& hung_up);

 private:
  using Clock = std::chrono::steady_clock;

  struct Child {
    Child(int number, const std::vector<std::string>& command) : host(number), agent(command) {}
    void read_errors();
    ControlMessage loss(const std::string& cause);

    int host;
    AgentProcess agent;
    std::string error_text;
    std::optional<Channel> channel;  // Until it has greeted.
    Clock::time_point deadline, error_time;
  };

  DaemonIdentity identity_;
  std::list<Child> children_;
  std::vector<ControlMessage> failed_starts_;
};

}  // namespace pms
