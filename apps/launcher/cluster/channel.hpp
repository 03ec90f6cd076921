// Control messages between a daemon and the process that started it, over the daemon's standard
// streams. A thread beats once a second, so that silence means a lost host and never a busy one.
#pragma once

#include <mutex>

#include "base/thread.hpp"
#include "cluster/control_message.hpp"

namespace pms {

class Channel {
 public:
  enum class Side : std::uint8_t { starter, daemon };

  Channel(Descriptor in, Descriptor out, Side side);
  ~Channel();

  void send(const ControlMessage& message);
  void watch(Poll& poll);
  // Adds the messages that have come. Throws when the channel is lost: with no text, if it was
  // closed.
  void receive(const Poll& poll, std::vector<ControlMessage>& messages);

 private:
  using Clock = std::chrono::steady_clock;

  void beat();
  void flush();
  void find_greeting();

  Descriptor in_;
  bool greeted_;
  bool paused_ = false;
  std::string heard_;
  Clock::time_point last_heard_ = Clock::now();

  std::mutex mutex_;  // Guards these three.
  Descriptor out_;
  std::string unsent_;
  bool pausing_ = false;

  EventFd closing_;
  std::thread beater_;
};

}  // namespace pms
