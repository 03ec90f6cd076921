// The part of going round dead cables that needs the card and a clock. It tells the router of
// failures, probes dead cables until they are back, and limits every wait that a cut can cause.
#pragma once

#include <chrono>

#include "card/router.hpp"

namespace pms::torus {

class CableMonitor {
 public:
  using Clock = std::chrono::steady_clock;

  CableMonitor(const Job& job, Card& card, Router& router);

  // Settles the fate of the packet in the write buffer. Throws if the card cannot go on.
  void note(CardEvents events) {
    if ((events & any_failure) != 0) note_failures(events);
    if ((events & write_buffer_empty) != 0 && router_.unconfirmed()) note_delivery();
  }

  // While this holds, tend() is due once a `tick`, and note() as soon as a probe has left.
  bool is_active() const {
    return dead_ports_ != 0 || !cut_off_since_.empty() || !router_.routes().unreachable().empty();
  }
  static constexpr std::chrono::milliseconds tick{20};
  // Throws if no path has led to some node for too long.
  void tend(Clock::time_point now);

  // For a router that is leaving, once a `tick`: whether the node may close its card.
  bool may_go(Clock::time_point now);

 private:
  struct Outage {
    Clock::time_point began, ended, next_probe;
    Clock::duration pause{};  // Between probes.
    std::optional<Clock::time_point> probe_written;
  };

  void note_failures(CardEvents events);
  void note_failure(Direction port, int error);
  void note_delivery();
  void tend_port(Direction port, Clock::time_point now);
  void check_paths(Clock::time_point now);
  bool has_lost_all_carriers(Node node) const;
  std::string describe_cut(Node beyond, Clock::duration waited) const;
  void announce(Direction port, const std::string& what);

  const Job& job_;
  Card& card_;
  Router& router_;
  std::optional<std::chrono::seconds> given_timeout_;
  std::array<Outage, directions.size()> outages_;
  int dead_ports_ = 0;
  int announcements_ = 0;
  Clock::time_point next_tick_;
  std::map<Node, Clock::time_point> cut_off_since_;
  std::optional<Clock::time_point> all_leaving_since_, closing_since_;
};

}  // namespace pms::torus
