#include "cluster/stream_mux.hpp"

#include <fcntl.h>
#include <unistd.h>

namespace pms {
namespace {

constexpr std::size_t window = 512 * 1024UL;

}  // namespace

void StreamMux::send_from(int host, Stream stream, Descriptor source) {
  sources_[{host, stream}] = {std::move(source)};
}

void StreamMux::receive_into(int host, Stream stream, Descriptor sink) {
  fcntl(sink.get(), F_SETFL, O_NONBLOCK);
  sinks_[{host, stream}] = {std::move(sink)};
}

void StreamMux::drop(int host) {
  std::erase_if(sources_, [host](const auto& entry) { return entry.first.first == host; });
  for (auto& [key, sink] : sinks_) sink.ended = sink.ended || key.first == host;
}

bool StreamMux::take(const ControlMessage& message) {
  if (message.topic < Topic::data) return false;
  const Key key{message.host, message.value<Stream>()};
  const auto source = sources_.find(key);
  const auto sink = sinks_.find(key);
  if (message.topic == Topic::data && sink != sinks_.end()) {
    sink->second.waiting += std::get<1>(message.values<Stream, std::string>());
  } else if (message.topic == Topic::data_end && sink != sinks_.end()) {
    sink->second.ended = true;
  } else if (message.topic == Topic::taken && source != sources_.end()) {
    source->second.on_the_way -= std::get<1>(message.values<Stream, std::size_t>());
  } else if (message.topic == Topic::refused) {
    sources_.erase(key);
  }
  return true;
}

void StreamMux::watch(Poll& poll) const {
  for (const auto& [key, source] : sources_) {
    if (source.on_the_way < window) poll.add(source.descriptor);
  }
  for (const auto& [key, sink] : sinks_) {
    if (!sink.waiting.empty()) poll.add(sink.descriptor, POLLOUT);
    if (sink.waiting.empty() && sink.ended) poll.wake_within({});
  }
}

// Standard input is shared with the user's shell and must stay blocking, so ask before reading.
bool StreamMux::advance(Key key, Source& source) {
  if (pollfd now{source.descriptor.get(), POLLIN, 0}; ::poll(&now, 1, 0) != 1) return true;
  std::array<char, 65536> chunk;
  const ssize_t bytes = read(source.descriptor.get(), chunk.data(), chunk.size());
  if (bytes < 0 && errno == EAGAIN) return true;
  if (bytes <= 0) {
    send_(ControlMessage(Topic::data_end, key.first, key.second));
    return false;
  }
  source.on_the_way += bytes;
  send_(ControlMessage(Topic::data, key.first, key.second, std::string(chunk.data(), bytes)));
  return true;
}

bool StreamMux::advance(Key key, Sink& sink) {
  if (sink.waiting.empty()) return !sink.ended;
  const ssize_t bytes = write(sink.descriptor.get(), sink.waiting.data(), sink.waiting.size());
  if (bytes < 0 && errno == EAGAIN) return true;
  if (bytes < 0) {
    send_(ControlMessage(Topic::refused, key.first, key.second));
    return false;
  }
  sink.waiting.erase(0, bytes);
  send_(ControlMessage(Topic::taken, key.first, key.second, static_cast<std::size_t>(bytes)));
  return true;
}

void StreamMux::advance(const Poll& poll) {
  for (auto entry = sources_.begin(); entry != sources_.end();) {
    const bool goes_on =
        !poll.is_ready(entry->second.descriptor) || advance(entry->first, entry->second);
    entry = goes_on ? std::next(entry) : sources_.erase(entry);
  }
  for (auto entry = sinks_.begin(); entry != sinks_.end();) {
    entry = advance(entry->first, entry->second) ? std::next(entry) : sinks_.erase(entry);
  }
}

}  // namespace pms
