// One end of a link between hosts, or to the head. Both ends beat, and a link that is silent counts
// as down. A launch link may then come back by itself. Any other is closed, and its first end calls
// again.
#pragma once

#include "cluster/channel.hpp"
#include "cluster/link_states.hpp"

namespace pms {

class Neighbour {
 public:
  // What advance() has seen.
  struct Events {
    std::vector<ControlMessage> messages;
    std::string stray_text;
    bool came_up = false;
    std::optional<std::string> ended;  // The cause, which is empty if the other end has closed it.
  };

  Neighbour(LinkId id, std::array<int, 2> ends) : id_(id), ends_(ends) {}

  LinkState state(std::uint32_t version) const { return {id_, ends_, version}; }
  bool is_alive() const { return is_alive_; }
  // Of the last connection, as this host must call it.
  const Endpoint& far_end() const { return far_end_; }

  void attach(Channel channel);
  void accept(Handshake caller);
  void call(const Secret& secret, std::vector<Endpoint> endpoints, bool keeps_trying);
  bool is_on_first_call() const { return is_on_first_call_; }

  // It is lost if there is no channel.
  void send(const ControlMessage& message);
  void watch(Poll& poll);
  Events advance(const Poll& poll);
  void announce_exit() const {
    if (channel_) channel_->announce_exit();
  }

 private:
  using Clock = std::chrono::steady_clock;

  void connect(Handshake made, bool is_caller);
  void go_on_calling(const Poll& poll);
  void listen(const Poll& poll, Events& events);
  void close();

  LinkId id_;
  std::array<int, 2> ends_;
  std::optional<Channel> channel_;
  Endpoint far_end_;
  bool is_alive_ = false, came_up_ = false, has_spoken_ = false;
  Clock::time_point last_heard_;
  long last_beat_ = 0;

  std::uint32_t calls_ = 0;  // The number of the last that was made or taken.
  Secret secret_;
  std::vector<Endpoint> endpoints_;  // Empty unless this end calls.
  std::optional<Connector> connector_;
  Clock::time_point call_time_;  // When to give up the call, or else to make the next.
  bool is_on_first_call_ = false, keeps_trying_ = false;
};

}  // namespace pms
