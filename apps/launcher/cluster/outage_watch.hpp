// The head's judgement of links that are down: what to tell the user, and when to give up.
#pragma once

#include <set>

#include "cluster/link_losses.hpp"
#include "cluster/machine.hpp"

namespace pms {

class OutageWatch {
 public:
  using Clock = std::chrono::steady_clock;

  struct Verdict {
    std::vector<std::string> notices;
    std::string failure;    // Empty while the job can go on.
    std::vector<int> lost;  // The hosts that are given up.
  };

  OutageWatch(const Machine& machine, std::chrono::seconds limit)
      : machine_(machine), limit_(limit) {}

  void add_host(int host, Wiring wiring) { hosts_[host] = wiring; }
  Wiring wiring(int host) const { return hosts_.at(host); }
  void remove_host(int host);
  // Cables must join these.
  void set_hosts_with_traffic(std::vector<int> hosts);
  // The job is ending, so hosts are given up as soon as they are out of reach.
  void stop_waiting() { is_patient_ = false; }

  void update(const LinkStates& links, Clock::time_point now);
  // Whether judge() may have something to say without another update().
  bool is_alert() const;
  Verdict judge(Clock::time_point now);

 private:
  const std::string& name(int host) const { return machine_.hosts[host].name; }
  std::string describe(const LinkState& link) const;
  std::string describe_outage() const;
  void report_cables(Clock::time_point now, std::vector<std::string>& notices);

  const Machine& machine_;
  std::chrono::seconds limit_;
  bool is_patient_ = true;
  std::map<int, Wiring> hosts_;
  std::vector<int> with_traffic_;

  LinkLosses losses_;
  std::set<int> out_of_reach_;  // Of the head.
  std::set<int> cut_off_;       // From the first host with traffic.
  std::optional<Clock::time_point> outage_since_;
  std::map<LinkId, LinkState> reported_;
  bool has_reported_outage_ = false;
};

}  // namespace pms
