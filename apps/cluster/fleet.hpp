// The head's view of the daemons. It starts each one directly if it can, and otherwise from a host
// that is already up: over a cable, or by name.
#pragma once

#include <set>

#include "cluster/branches.hpp"
#include "cluster/flows.hpp"
#include "cluster/machine.hpp"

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

class Fleet {
 public:
  // Returns when the `wanted` hosts are up. Others are started only as stepping stones.
  Fleet(const Machine& machine, const std::vector<int>& wanted, Agent agent);

  bool is_up(int host) const { return stations_[host].facts.has_value(); }
  bool is_this_host(int host) const { return stations_[host].is_this_host; }
  const HostFacts& facts(int host) const { return *stations_[host].facts; }
  const std::string& name(int host) const { return machine_.hosts[host].name; }
  Flows& flows() { return flows_; }

  void send(const Note& note) { branches_.send(note); }
  void watch(Poll& poll);
  // A lost host takes those with it that it had started. The note's text names it.
  std::vector<Note> receive(const Poll& poll);
  // Waits for an answer from each host. Throws if anything fails meanwhile.
  std::map<int, Note> await(Topic topic, const std::vector<int>& hosts);
  std::string cable_loss(const Note& note) const;
  // Has each host try its list, and returns the cables that work.
  std::vector<Cable> try_cables(const std::map<int, std::vector<Trial>>& trials);

 private:
  static constexpr int head = -1;
  using Way = std::pair<int, std::string>;  // From which host, and to which address.

  struct Station {
    bool wanted = false;
    bool is_this_host = false;
    bool starting = false;
    int parent = head;
    std::set<Way> tried;
    std::string first_failure;
    std::optional<HostFacts> facts;
  };

  std::vector<Note> next_notes();
  std::optional<Way> next_way(int host) const;
  void start_more();
  void mark_lost(int host);

  const Machine& machine_;
  Agent agent_;
  std::vector<Station> stations_;
  Branches branches_;
  Flows flows_{[this](const Note& note) { send(note); }};
};

}  // namespace pms
