// The head's view of the daemons. It starts each one directly if it can, and otherwise from a host
// that is already up: over a cable, or by name.
#pragma once

#include <set>

#include "cluster/agent.hpp"
#include "cluster/child_daemons.hpp"
#include "cluster/outage_watch.hpp"
#include "cluster/slurm.hpp"
#include "cluster/stream_mux.hpp"

namespace pms {

bool names_this_host(const Machine& machine, int host);

class DaemonTree {
 public:
  // Returns when the `wanted` hosts are up. Others are started only as stepping stones.
  DaemonTree(const Machine& machine, const std::vector<int>& wanted, Agent agent,
             const NetworkSettings& settings = {});

  bool is_up(int host) const { return daemons_[host].facts.has_value(); }
  bool is_this_host(int host) const { return daemons_[host].is_this_host; }
  const HostFacts& facts(int host) const { return *daemons_[host].facts; }
  const std::string& name(int host) const { return machine_.hosts[host].name; }
  StreamMux& streams() { return streams_; }

  OutageWatch& outages() { return outages_; }

  void send(const ControlMessage& message);
  void watch(Poll& poll);
  // An outage comes as `notice` and `lost`, whose texts name the hosts and the cables.
  std::vector<ControlMessage> receive(const Poll& poll);
  // Waits for an answer from each host. Throws if anything fails meanwhile.
  std::map<int, ControlMessage> await(Topic topic, const std::vector<int>& hosts);
  // Has the first host of each call the second. Returns their states, which every daemon then
  // keeps up to date. A cable with no addresses stands for any way between its hosts, and is left
  // out if there is none.
  LinkStates try_cables(const std::vector<Cable>& cables);
  // Under Slurm, puts the ranks of these hosts on one virtual network, if the fabric has such.
  void share_network(const std::vector<int>& hosts);

 private:
  // From which host, and to which address. The address is empty for srun.
  using Way = std::pair<int, std::string>;

  struct Daemon {
    bool wanted = false;
    bool is_this_host = false;
    bool starting = false;
    bool is_a_step = false;  // Of Slurm.
    int parent = the_head;
    std::set<Way> tried;
    std::string first_failure;
    std::optional<HostFacts> facts;
  };

  std::vector<ControlMessage> next_messages();
  std::optional<Way> next_way(int host) const;
  void start_more();
  void on_ready(int host, const HostFacts& facts);
  // Empty if it is no loss of the job's.
  std::optional<ControlMessage> on_lost(int host, const std::string& cause);
  void add_stray_text(const ControlMessage& text, std::vector<ControlMessage>& messages) const;
  void mark_lost(int host);
  void judge_outages(std::vector<ControlMessage>& messages);
  std::uint32_t interface_of(const Cable& cable, int end) const;
  Trial trial_of(const Cable& cable, int number) const;

  const Machine& machine_;
  Agent agent_;
  std::vector<Daemon> daemons_;
  OutageWatch outages_;
  DaemonIdentity identity_;
  std::optional<NetworkStep> network_step_;
  ChildDaemons children_{identity_};
  ControlNetwork network_{the_head, identity_.secret};
  StreamMux streams_{[this](const ControlMessage& message) { send(message); }};
};

}  // namespace pms
