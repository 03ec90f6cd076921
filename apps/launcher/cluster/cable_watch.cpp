#include "cluster/cable_watch.hpp"

namespace pms {

using namespace std::chrono_literals;

// Long enough for two lost packets, which are sent again after one and three seconds.
constexpr auto longest_trial = 4s;

CableWatch::CableWatch(int host, const Secret& secret, const std::vector<Trial>& trials)
    : host_(host), deadline_(std::chrono::steady_clock::now() + longest_trial) {
  for (const Trial& trial : trials) {
    const Hello hello = Hello::make(secret, Hello::Purpose::cable, host, trial.host);
    lines_.push_back({trial.host, Connector(secret, hello, trial.endpoints)});
  }
}

void CableWatch::watch(Poll& poll) const {
  if (deadline_) poll.wake_within(100ms);
  for (const Line& line : lines_)
    line.connector ? line.connector->watch(poll) : poll.add(line.socket);
}

void CableWatch::advance(const Poll& poll, std::vector<ControlMessage>& messages) {
  const bool late = deadline_ && std::chrono::steady_clock::now() > *deadline_;
  for (Line& line : lines_) {
    if (line.connector) {
      line.socket = line.connector->advance(poll);
      if (line.socket) keep_probing(line.socket);
      if (line.socket || late || line.connector->has_failed()) line.connector.reset();
    } else if (std::array<std::byte, 1> room;
               poll.is_ready(line.socket) && !receive_some(line.socket.get(), room)) {
      // If the other daemon has merely ended, its own channel tells.
      if (errno != 0 && errno != ECONNRESET)
        messages.emplace_back(Topic::cable_lost, host_, line.host);
      line.socket.close();
    }
  }
  if (!deadline_ ||
      std::ranges::any_of(lines_, [](const Line& line) { return line.connector.has_value(); }))
    return;
  deadline_.reset();
  std::vector<Cable> working;
  for (const Line& line : lines_) {
    if (line.socket)
      working.push_back(
          {{host_, line.host}, {near_end(line.socket).address, far_end(line.socket).address}});
  }
  messages.emplace_back(Topic::tried, host_, working);
}

}  // namespace pms
