// Control messages between two processes: over a daemon's standard streams, or over a connection
// between hosts, where they are encrypted as they would be in ssh.
#pragma once

#include "cluster/control_message.hpp"
#include "net/handshake.hpp"
#include "net/record.hpp"

namespace pms {

class Channel {
 public:
  enum class Side : std::uint8_t { starter, daemon };

  Channel(Descriptor in, Descriptor out, Side side);
  Channel(Handshake made, bool is_caller);

  bool is_greeted() const { return greeted_; }
  void send(const ControlMessage& message);
  bool has_unsent() const { return !unsent_.empty(); }
  void watch(Poll& poll);
  const Descriptor& input() const { return in_; }
  // Whether anything has come. Throws when the channel is lost: with no text, if it was closed.
  bool read();
  // The next whole message of those that have been read.
  std::optional<ControlMessage> next();
  // The other end of a connection sees a failure, and not an exit.
  void abandon() { reset(in_); }
  // It sees an exit. Merely closing a connection that has unread data would look like a failure.
  void announce_exit() const;

 private:
  int out() const { return (out_ ? out_ : in_).get(); }
  void flush();
  void find_greeting();

  Descriptor in_, out_;
  bool greeted_ = true;
  std::string heard_, unsent_;
  std::size_t taken_ = 0;  // Of `heard_`.

  // For a connection.
  std::optional<RecordSeal> seal_;
  std::optional<RecordReader> records_;
  std::uint64_t position_ = 0;
};

}  // namespace pms
