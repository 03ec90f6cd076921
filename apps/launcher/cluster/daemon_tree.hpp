// The head's view of the daemons. It starts each one directly if it can, and otherwise from a host
// that is already up: over a cable, or by name.
#pragma once

#include <set>

#include "cluster/child_daemons.hpp"
#include "cluster/machine.hpp"
#include "cluster/stream_mux.hpp"

namespace pms {

// How a daemon is started on another host.
struct Agent {
  std::vector<std::string> command(const Host& host, const std::string& address) const;

  std::string words;        // Empty for OpenSSH.
  std::string prefix;       // Of the installation there. Empty for the same as here.
  std::string arguments;    // For the agent, after its own words.
  bool stays_here = false;  // Every host's daemon runs on this one.
};

bool names_this_host(const Machine& machine, int host);

// The installation that this program belongs to.
std::string own_prefix();

class DaemonTree {
 public:
  // Returns when the `wanted` hosts are up. Others are started only as stepping stones.
  DaemonTree(const Machine& machine, const std::vector<int>& wanted, Agent agent);

  bool is_up(int host) const { return daemons_[host].facts.has_value(); }
  bool is_this_host(int host) const { return daemons_[host].is_this_host; }
  const HostFacts& facts(int host) const { return *daemons_[host].facts; }
  const std::string& name(int host) const { return machine_.hosts[host].name; }
  StreamMux& streams() { return streams_; }

  void send(const ControlMessage& message) { children_.send(message); }
  void watch(Poll& poll);
  // A lost host takes those with it that it had started. The message's text names it.
  std::vector<ControlMessage> receive(const Poll& poll);
  // Waits for an answer from each host. Throws if anything fails meanwhile.
  std::map<int, ControlMessage> await(Topic topic, const std::vector<int>& hosts);
  std::string cable_loss(const ControlMessage& message) const;
  // Has each host try its list, and returns the cables that work.
  std::vector<Cable> try_cables(const std::map<int, std::vector<Trial>>& trials);

 private:
  static constexpr int head = -1;
  using Way = std::pair<int, std::string>;  // From which host, and to which address.

  struct Daemon {
    bool wanted = false;
    bool is_this_host = false;
    bool starting = false;
    int parent = head;
    std::set<Way> tried;
    std::string first_failure;
    std::optional<HostFacts> facts;
  };

  std::vector<ControlMessage> next_messages();
  std::optional<Way> next_way(int host) const;
  void start_more();
  void mark_lost(int host);

  const Machine& machine_;
  Agent agent_;
  std::vector<Daemon> daemons_;
  ChildDaemons children_;
  StreamMux streams_{[this](const ControlMessage& message) { send(message); }};
};

}  // namespace pms
