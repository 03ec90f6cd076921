// Control messages between two processes, encrypted and authenticated: over a connection between
// hosts, or over a daemon's standard streams, which srun carries as plain TCP.
//
// On those streams, the daemon sends its greeting and a public key, and its starter answers with
// another. A login script may still be writing to them too. So each record there starts with a
// mark, and is short enough to be written in one piece.
#pragma once

#include <deque>

#include "cluster/control_message.hpp"
#include "net/crypto.hpp"
#include "net/handshake.hpp"
#include "net/record.hpp"

namespace pms {

class Channel {
 public:
  // A `parent` has started the daemon with no agent, so the two can do without libsodium.
  enum class Side : std::uint8_t { starter, parent, daemon };

  Channel(Descriptor in, Descriptor out, Side side);
  Channel(Handshake made, bool is_caller);

  // Nothing may be sent before.
  bool is_open() const { return is_open_; }
  void send(const ControlMessage& message);
  bool has_unsent() const { return !unsent_.empty(); }
  void watch(Poll& poll);
  const Descriptor& input() const { return in_; }
  // Whether the other end has sent anything. Throws when the channel is lost: with no text, if it
  // was closed.
  bool read();
  // The next whole message of those that have been read.
  std::optional<ControlMessage> next();
  // The whole lines that others have written since it was opened.
  std::string take_stray_text();
  // The other end of a connection sees a failure, and not an exit.
  void abandon() { reset(in_); }
  // It sees an exit. Merely closing a connection that has unread data would look like a failure.
  void announce_exit() const;

 private:
  bool is_connection() const { return !out_; }
  int out() const { return (out_ ? out_ : in_).get(); }
  void flush();
  void use_keys(const KeyExchange::Keys& keys);
  std::optional<PublicKey> take_key(std::size_t start);
  void hear_daemon();
  void hear_starter();
  bool take_marked_records();
  void decrypt(std::string_view bytes);

  Descriptor in_, out_;
  Side side_ = Side::starter;
  bool is_open_ = false;
  std::optional<KeyExchange> exchange_;  // The daemon's, until it is answered.
  std::optional<RecordSeal> seal_;
  std::optional<RecordReader> records_;
  std::uint64_t position_ = 0;

  std::deque<std::string> unsent_;  // Each is for one write.
  std::string unsorted_, stray_text_, heard_;
  std::size_t taken_ = 0;  // Of `heard_`.
};

}  // namespace pms
