#include "cluster/neighbour.hpp"

#include <bit>

#include "base/error.hpp"

namespace pms {
namespace {

using namespace std::chrono_literals;

constexpr auto between_beats = 250ms;
// TCP sends a lost beat three more times in this time.
constexpr auto silence_of_dead_link = 2s;
// Long enough for two lost packets, which are sent again after one and three seconds.
constexpr auto longest_first_trial = 4s;
constexpr auto longest_later_trial = 1500ms;

// All hosts beat by the time of day, so that one with many neighbours is seldom woken.
std::chrono::milliseconds wall_time() {
  return std::chrono::floor<std::chrono::milliseconds>(
      std::chrono::system_clock::now().time_since_epoch());
}

}  // namespace

void Neighbour::attach(Channel channel) {
  close();
  channel_.emplace(std::move(channel));
  last_heard_ = Clock::now();
  is_alive_ = came_up_ = true;
  has_spoken_ = false;
}

void Neighbour::connect(Handshake made, bool is_caller) {
  far_end_ = pms::far_end(made.socket);
  attach(Channel(std::move(made), is_caller));
}

// One call may come by several addresses.
void Neighbour::accept(Handshake caller) {
  if (caller.hello().call <= calls_) return;
  calls_ = caller.hello().call;
  if (caller.answer({})) connect(std::move(caller), false);
}

void Neighbour::call(const Secret& secret, std::vector<Endpoint> endpoints, bool keeps_trying) {
  secret_ = secret;
  endpoints_ = std::move(endpoints);
  keeps_trying_ = keeps_trying;
  is_on_first_call_ = !endpoints_.empty();
}

void Neighbour::close() {
  if (channel_ && id_.kind != LinkId::Kind::launch) channel_->abandon();
  channel_.reset();
  is_alive_ = false;
}

void Neighbour::send(const ControlMessage& message) {
  if (channel_) channel_->send(message);
}

void Neighbour::watch(Poll& poll) {
  if (channel_) channel_->watch(poll);
  if (connector_) connector_->watch(poll);
  poll.wake_within(between_beats - wall_time() % between_beats);
}

void Neighbour::go_on_calling(const Poll& poll) {
  const auto now = Clock::now();
  if (!connector_) {
    if (now < call_time_) return;
    const Hello hello{.purpose = Hello::Purpose::hosts,
                      .from = ends_[0],
                      .to = ends_[1],
                      .call = ++calls_,
                      .link = std::bit_cast<decltype(Hello::link)>(id_)};
    connector_.emplace(secret_, hello, endpoints_);
    call_time_ = now + (is_on_first_call_ ? longest_first_trial : longest_later_trial);
  }
  if (std::optional<Handshake> made = connector_->advance(poll)) {
    connect(std::move(*made), true);
    keeps_trying_ = true;
  } else if (!connector_->has_failed() && now < call_time_) {
    return;
  }
  if (!keeps_trying_) endpoints_.clear();
  connector_.reset();
  call_time_ = now + between_beats;
  is_on_first_call_ = false;
}

// It reads before it judges, since the silence may be this process's own.
void Neighbour::listen(const Poll& poll, Events& events) {
  const auto now = Clock::now();
  const bool is_overdue = now - last_heard_ > silence_of_dead_link;
  if ((is_overdue || poll.is_ready(channel_->input())) && channel_->read()) {
    last_heard_ = now;
    came_up_ = came_up_ || !std::exchange(is_alive_, true);
  } else if (is_overdue) {
    is_alive_ = false;
    if (id_.kind != LinkId::Kind::launch) return close();
  }
  while (std::optional<ControlMessage> message = channel_->next()) {
    has_spoken_ = true;
    if (message->topic != Topic::beat) events.messages.push_back(std::move(*message));
  }
  events.stray_text = channel_->take_stray_text();
  const long beat = wall_time() / between_beats;
  if (std::exchange(last_beat_, beat) != beat && !channel_->has_unsent())
    channel_->send(ControlMessage(Topic::beat, 0));
}

Neighbour::Events Neighbour::advance(const Poll& poll) {
  Events events;
  if (!channel_ && !endpoints_.empty()) go_on_calling(poll);
  try {
    if (channel_) listen(poll, events);
  } catch (const Error& error) {
    // A caller that gives up just as it is answered closes the connection too.
    if (has_spoken_ || id_.kind == LinkId::Kind::launch) events.ended = error.what();
    close();
  }
  events.came_up = std::exchange(came_up_, false) && is_alive_;
  return events;
}

}  // namespace pms
