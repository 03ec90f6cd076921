// Streams of bytes between the head and a host, carried in control messages. Only a window of each
// is on the way at a time, so one that nobody reads holds up nothing else.
#pragma once

#include <functional>
#include <map>

#include "base/poll.hpp"
#include "cluster/control_message.hpp"

namespace pms {

enum class Stream : std::uint32_t { input, output, errors, staged, collected };

class StreamMux {
 public:
  explicit StreamMux(std::function<void(const ControlMessage&)> send) : send_(std::move(send)) {}

  // Each closes the descriptor when the stream has ended at either side. A sink that fails raises
  // SIGPIPE, which the process must block.
  void send_from(int host, Stream stream, Descriptor source);
  void receive_into(int host, Stream stream, Descriptor sink);
  bool is_receiving() const { return !sinks_.empty(); }
  // The host has gone. What has come from it is still passed on.
  void drop(int host);

  // False if the message is not about a stream.
  bool take(const ControlMessage& message);
  void watch(Poll& poll) const;
  void advance(const Poll& poll);

 private:
  using Key = std::pair<int, Stream>;

  struct Source {
    Descriptor descriptor;
    std::size_t on_the_way = 0;
  };
  struct Sink {
    Descriptor descriptor;
    std::string waiting;
    bool ended = false;
  };

  // Each returns false when the stream is over.
  bool advance(Key key, Source& source);
  bool advance(Key key, Sink& sink);

  std::function<void(const ControlMessage&)> send_;
  std::map<Key, Source> sources_;
  std::map<Key, Sink> sinks_;
};

}  // namespace pms
