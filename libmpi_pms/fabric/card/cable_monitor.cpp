#include "card/cable_monitor.hpp"

#include <unistd.h>

#include <algorithm>
#include <cerrno>

#include "base/descriptor.hpp"
#include "base/error.hpp"
#include "base/system.hpp"

namespace pms::torus {
namespace {

using namespace std::chrono_literals;

constexpr const char* outage_variable = NetworkSettings::outage_variable;
constexpr std::chrono::seconds usual_outage_timeout(NetworkSettings().outage_seconds);
constexpr auto timeout_for_a_dead_node = 10s;
// The driver gives up on a cable that stalls every packet after twice this time.
constexpr auto cable_timeout = 800ms;

// A probe that does not leave blocks the write buffer, and with it all the node's traffic.
constexpr auto probe_timeout = 500ms;
constexpr auto shortest_pause = 250ms;
constexpr auto longest_pause = 8s;

constexpr auto closing_timeout = 10s;
// A cable that has been out for less than this may be a neighbour's only way to hear the last
// frame.
constexpr auto lasting_cut = 2s;

constexpr int most_announcements = 20;
constexpr std::size_t most_cables_named = 12;

}  // namespace

CableMonitor::CableMonitor(const Job& job, Card& card, Router& router)
    : job_(job), card_(card), router_(router) {
  if (const auto seconds = number_in_environment(outage_variable)) given_timeout_.emplace(*seconds);
  card_.shorten_timeout(cable_timeout);
}

// The card is reset at once, so that the neighbour's packets and probes can still come in.
void CableMonitor::note_failures(CardEvents events) {
  for (const Direction port : directions) {
    if ((events & failure_of(port)) == 0) continue;
    const int error = card_.cable_state(port).error;
    if (!card_.reset(port)) card_.throw_failure(failure_of(port));
    note_failure(port, error);
  }
}

// Looking for a carrier costs nothing. A cable that fails with one is tried less and less often.
void CableMonitor::note_failure(Direction port, int error) {
  const auto now = Clock::now();
  Outage& outage = outages_[index(port)];
  if (!router_.routes().is_dead(port)) {
    ++dead_ports_;
    outage.began = now;
    if (now - outage.ended > longest_pause) outage.pause = {};
    announce(port, cable_fault(error) + "; avoiding it for now");
  }
  outage.pause = error == ENOLINK
                     ? 0s
                     : std::clamp<Clock::duration>(2 * outage.pause, shortest_pause, longest_pause);
  outage.next_probe = now + outage.pause;
  outage.probe_written.reset();
  router_.port_failed(port, error);
}

void CableMonitor::note_delivery() {
  const Direction port = *router_.unconfirmed();
  if (router_.routes().is_dead(port)) {
    --dead_ports_;
    outages_[index(port)].ended = Clock::now();
    announce(port, "is back");
  }
  router_.confirm();
}

// Not through stderr's stream, whose lock the program may hold.
void CableMonitor::announce(Direction port, const std::string& what) {
  if (announcements_ == most_announcements) return;
  const bool is_last = ++announcements_ == most_announcements;
  write_all(STDERR_FILENO, formatted("{}: {} {}{}\n", job_.name(), card_.cable_name(port), what,
                                     is_last ? " (this rank reports no further changes)" : ""));
}

void CableMonitor::tend(Clock::time_point now) {
  if (now < next_tick_) return;
  next_tick_ = now + tick / 2;
  for (const Direction port : directions) {
    if (router_.routes().is_dead(port)) tend_port(port, now);
  }
  check_paths(now);
}

void CableMonitor::tend_port(Direction port, Clock::time_point now) {
  Outage& outage = outages_[index(port)];
  if (router_.unconfirmed() == port) {
    if (!outage.probe_written) outage.probe_written = now;
    if (now - *outage.probe_written < probe_timeout) return;
    card_.reset(port);
    note_failure(port, card_.cable_state(port).has_carrier ? ETIMEDOUT : ENOLINK);
  } else if (now >= outage.next_probe && card_.cable_state(port).has_carrier) {
    router_.probe(port);
  }
}

// Without a launcher, all that shows of a node that has died is that its cables have no carrier.
void CableMonitor::check_paths(Clock::time_point now) {
  const std::vector<Node>& unreachable = router_.routes().unreachable();
  if (router_.all_are_leaving()) return cut_off_since_.clear();
  std::erase_if(cut_off_since_, [&](const auto& entry) {
    return !std::ranges::binary_search(unreachable, entry.first);
  });
  for (const Node node : unreachable) {
    const Clock::time_point since = cut_off_since_.try_emplace(node, now).first->second;
    const bool seems_dead =
        !job_.has_launcher() && (has_lost_all_carriers(node) || has_lost_all_carriers(job_.node()));
    const auto limit =
        given_timeout_.value_or(seems_dead ? timeout_for_a_dead_node : usual_outage_timeout);
    if (now - since >= limit) throw Error(ErrorClass::other, describe_cut(node, limit));
  }
}

bool CableMonitor::has_lost_all_carriers(Node node) const {
  return std::ranges::all_of(directions, [&](Direction port) {
    const Port near{node, port};
    const Port far{job_.mesh().neighbour(node, port), opposite(port)};
    return far.node == node || router_.routes().error(node == job_.node() ? near : far) == ENOLINK;
  });
}

std::string CableMonitor::describe_cut(Node beyond, Clock::duration waited) const {
  const Routes& routes = router_.routes();
  const std::size_t others = routes.unreachable().size() - 1;
  std::string text = formatted("no path has led to {}{} for {} s:", job_.mesh().name(beyond),
                               others == 0 ? "" : formatted(" and {} more", others), waited / 1s);
  const std::vector<Port> cut = routes.cut();
  for (const Port port : std::span(cut).first(std::min(cut.size(), most_cables_named))) {
    text += formatted("\n  {} {}", cable_name(job_.mesh(), port.node, port.direction),
                      cable_fault(routes.error(port)));
  }
  if (cut.size() > most_cables_named)
    text += formatted("\n  and {} more cables", cut.size() - most_cables_named);
  return text + formatted("\n  Run pms-linktest. To wait longer, set {}.", outage_variable);
}

// Once all nodes are leaving, none needs a frame. A cut may then delay the end, but not fail it.
bool CableMonitor::may_go(Clock::time_point now) {
  if (!router_.all_are_leaving()) return false;
  if (!all_leaving_since_) all_leaving_since_ = now;
  if (now - *all_leaving_since_ >
      std::max(given_timeout_.value_or(usual_outage_timeout), closing_timeout)) {
    router_.close();
  }
  if (!router_.is_closing()) return false;
  if (!closing_since_) closing_since_ = now;
  const auto is_done_with = [&](Direction port) {
    const int error = router_.routes().error({job_.node(), port});
    if (error == 0 || now - outages_[index(port)].began < lasting_cut)
      return router_.is_closed(port);
    return error == ENOLINK || router_.has_heard_last(port);
  };
  return std::ranges::all_of(directions, is_done_with) || now - *closing_since_ > closing_timeout;
}

}  // namespace pms::torus
