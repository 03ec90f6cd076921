#include "cluster/control_network.hpp"

#include <bit>

#include "base/error.hpp"

namespace pms {
namespace {

// A message may go in circles while news is spreading.
constexpr std::uint64_t most_hops = 256;

// Between hosts on a switch, the news that every pair works would take the cube of their number.
bool spreads(const LinkState& state) { return !state.is_cable() || state.version > 1; }

}  // namespace

ControlNetwork::ControlNetwork(int self, const Secret& secret) : self_(self), secret_(secret) {
  thread_ = thread_without_signals([this] {
    try {
      run();
    } catch (const std::exception& error) {
      const std::lock_guard lock(mutex_);
      failure_ = error.what();
      news_.give();
    }
  });
}

ControlNetwork::~ControlNetwork() {
  {
    const std::lock_guard lock(mutex_);
    closing_ = true;
  }
  wakeup_.give();
  thread_.join();
  for (const auto& [id, each] : neighbours_) each.announce_exit();
}

// The thread wakes to look at it.
Neighbour& ControlNetwork::neighbour(LinkId id, std::array<int, 2> ends) {
  wakeup_.give();
  return neighbours_.try_emplace(id, id, ends).first->second;
}

void ControlNetwork::add_launch_link(int parent, int child, Channel channel) {
  const std::lock_guard lock(mutex_);
  neighbour({LinkId::Kind::launch, child}, {parent, child}).attach(std::move(channel));
}

void ControlNetwork::accept(Handshake caller) {
  const Hello hello = caller.hello();
  const std::lock_guard lock(mutex_);
  if (hello.to != self_) return;
  neighbour(std::bit_cast<LinkId>(hello.link), {hello.from, self_}).accept(std::move(caller));
}

void ControlNetwork::try_cables(const std::vector<Trial>& trials) {
  const std::lock_guard lock(mutex_);
  on_trial_.emplace();
  for (const Trial& trial : trials) {
    const LinkId id = on_trial_->emplace_back(LinkId{LinkId::Kind::cable, trial.cable});
    neighbour(id, {self_, trial.host}).call(secret_, trial.endpoints, trial.is_known);
  }
  wakeup_.give();
}

void ControlNetwork::stand_by(int host, std::vector<Endpoint> endpoints) {
  const std::lock_guard lock(mutex_);
  standby_[host] = std::move(endpoints);
}

void ControlNetwork::learn(const std::vector<LinkState>& states) {
  const std::lock_guard lock(mutex_);
  for (const LinkState& state : states) has_changed_ = states_.merge(state) || has_changed_;
  spread_news();
  wakeup_.give();
}

void ControlNetwork::send(ControlMessage message) {
  const std::lock_guard lock(mutex_);
  const int to = self_ == the_head ? message.host : the_head;
  post(to, std::move(message));
  wakeup_.give();
}

std::vector<ControlMessage> ControlNetwork::receive() {
  const std::lock_guard lock(mutex_);
  if (!failure_.empty()) throw Error(ErrorClass::other, failure_);
  if (!inbox_.empty()) news_.clear();
  return std::exchange(inbox_, {});
}

LinkStates ControlNetwork::link_states() {
  const std::lock_guard lock(mutex_);
  return states_;
}

bool ControlNetwork::reaches(int end) {
  const std::lock_guard lock(mutex_);
  return routes_.contains(end);
}

Endpoint ControlNetwork::far_end(int cable) {
  const std::lock_guard lock(mutex_);
  const auto found = neighbours_.find({LinkId::Kind::cable, cable});
  return found != neighbours_.end() ? found->second.far_end() : Endpoint();
}

void ControlNetwork::deliver(ControlMessage message) {
  if (inbox_.empty()) news_.give();
  inbox_.push_back(std::move(message));
}

void ControlNetwork::post(int to, ControlMessage message) {
  Conversation& conversation = conversations_[to];
  message.routing = {self_, to, ++conversation.sent};
  forward(conversation.unacknowledged.emplace_back(std::move(message)));
}

void ControlNetwork::forward(const ControlMessage& message) {
  const auto route = routes_.find(message.routing.to);
  const auto next = route != routes_.end() ? neighbours_.find(route->second) : neighbours_.end();
  if (next != neighbours_.end()) next->second.send(message);
}

void ControlNetwork::take(ControlMessage message) {
  if (message.topic == Topic::link_states) {
    for (const LinkState& state : message.value<std::vector<LinkState>>()) merge(state);
    return;
  }
  spread_news();
  Routing& routing = message.routing;
  if (routing.to != self_) return ++routing.hops < most_hops ? forward(message) : void();
  Conversation& conversation = conversations_[routing.from];
  if (message.topic == Topic::acknowledgement) {
    auto& kept = conversation.unacknowledged;
    while (!kept.empty() && kept.front().routing.number <= routing.number) kept.pop_front();
    return;
  }
  conversation.owes_acknowledgement = true;
  if (routing.number != conversation.received + 1) return;
  ++conversation.received;
  deliver(std::move(message));
}

void ControlNetwork::merge(const LinkState& state) {
  if (!states_.merge(state)) return;
  has_changed_ = true;
  if (spreads(state)) unspread_.push_back(state);
}

void ControlNetwork::spread_news() {
  if (!std::exchange(has_changed_, false)) return;
  if (!unspread_.empty()) {
    const ControlMessage news(Topic::link_states, 0, std::exchange(unspread_, {}));
    for (auto& [id, each] : neighbours_) each.send(news);
  }
  routes_ = states_.routes_from(self_);
  for (const auto& [end, conversation] : conversations_) {
    for (const ControlMessage& message : conversation.unacknowledged) forward(message);
  }
  if (inbox_.empty() || inbox_.back().topic != Topic::links_changed)
    deliver(ControlMessage(Topic::links_changed, self_));
}

// A launch agent may give up during a long cut, which does no harm if there is another way.
void ControlNetwork::on_ended(const LinkState& link, const std::string& cause, bool was_alive) {
  const int far = link.other_end(self_);
  if (link.id.kind != LinkId::Kind::launch) {
    if (cause.empty()) deliver(ControlMessage(Topic::exited, far));
  } else if (was_alive || !routes_.contains(far == link.ends[0] ? the_head : far)) {
    deliver(ControlMessage(Topic::hung_up, link.ends[1], cause));
  }
}

void ControlNetwork::advance(Neighbour& neighbour, const Poll& poll) {
  const bool was_alive = neighbour.is_alive();
  Neighbour::Events events = neighbour.advance(poll);
  const LinkId id = neighbour.state(0).id;
  if (events.came_up) {
    std::vector<LinkState> known;
    for (const auto& [other, state] : states_.all()) {
      if (spreads(state)) known.push_back(state);
    }
    neighbour.send(ControlMessage(Topic::link_states, 0, known));
  }
  for (ControlMessage& message : events.messages) take(std::move(message));
  if (!events.stray_text.empty())
    deliver(ControlMessage(Topic::stray_text, id.number, events.stray_text));

  const LinkState link = neighbour.state(states_.version(id));
  const bool is_first_end = link.ends[0] == self_;
  if (is_first_end && events.came_up && link.is_up()) {
    merge(neighbour.state(link.version + 2));  // What was on the old connection is lost.
  } else if (link.is_up() != neighbour.is_alive() &&
             (is_first_end || (was_alive && link.is_up()))) {
    merge(neighbour.state(link.version + 1));
  }
  if (events.ended) on_ended(link, *events.ended, was_alive);
  if (id.kind == LinkId::Kind::launch && !neighbour.is_alive()) {
    if (auto endpoints = standby_.extract(id.number)) {
      this->neighbour({LinkId::Kind::standby, id.number}, link.ends)
          .call(secret_, std::move(endpoints.mapped()), true);
    }
  }
}

void ControlNetwork::finish_round() {
  spread_news();
  for (auto& [end, conversation] : conversations_) {
    if (!std::exchange(conversation.owes_acknowledgement, false)) continue;
    ControlMessage acknowledgement(Topic::acknowledgement, 0);
    acknowledgement.routing = {self_, end, conversation.received};
    forward(acknowledgement);
  }
  const auto is_open = [this](LinkId id) { return neighbours_.at(id).is_on_first_call(); };
  if (!on_trial_ || std::ranges::any_of(*on_trial_, is_open)) return;
  std::vector<int> working;
  for (const LinkId id : *on_trial_) {
    if (neighbours_.at(id).is_alive()) working.push_back(id.number);
  }
  on_trial_.reset();
  post(the_head, ControlMessage(Topic::tried, self_, working));
}

void ControlNetwork::run() {
  for (std::unique_lock lock(mutex_); !closing_;) {
    Poll poll;
    poll.add(wakeup_.descriptor());
    for (auto& [id, each] : neighbours_) each.watch(poll);
    lock.unlock();
    poll.wait();
    if (poll.is_ready(wakeup_.descriptor())) wakeup_.clear();
    lock.lock();
    for (auto& [id, each] : neighbours_) advance(each, poll);
    finish_round();
  }
}

}  // namespace pms
