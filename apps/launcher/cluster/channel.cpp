#include "cluster/channel.hpp"

#include <fcntl.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/error.hpp"

namespace pms {
namespace {

using namespace std::chrono_literals;

constexpr auto between_beats = 1s;
constexpr auto longest_silence = 7s;
constexpr auto longest_start = 30s;
constexpr std::size_t longest_preamble = 1 << 20;

}  // namespace

Channel::Channel(Descriptor in, Descriptor out, Side side)
    : in_(std::move(in)), greeted_(side == Side::daemon), out_(std::move(out)) {
  for (const int end : {in_.get(), out_.get()}) fcntl(end, F_SETFL, O_NONBLOCK);
  if (side == Side::daemon) unsent_ = greeting();
  beater_ = thread_without_signals([this] { beat(); });
}

Channel::~Channel() {
  closing_.give();
  beater_.join();
}

void Channel::beat() {
  for (;;) {
    Poll poll;
    poll.add(closing_.descriptor());
    poll.wake_within(between_beats);
    poll.wait();
    if (poll.is_ready(closing_.descriptor())) return;
    const std::lock_guard lock(mutex_);
    if (unsent_.empty() && !pausing_) unsent_ = ControlMessage(Topic::beat, 0).encoded();
    flush();
  }
}

// If the other end has gone, reading finds out.
void Channel::flush() {
  if (unsent_.empty()) return;
  ssize_t bytes = ::send(out_.get(), unsent_.data(), unsent_.size(), MSG_NOSIGNAL);
  if (bytes < 0 && errno == ENOTSOCK) bytes = write(out_.get(), unsent_.data(), unsent_.size());
  if (bytes >= 0 || errno != EAGAIN) unsent_.erase(0, bytes >= 0 ? bytes : unsent_.size());
}

void Channel::send(const ControlMessage& message) {
  const std::lock_guard lock(mutex_);
  pausing_ = message.topic == Topic::pause;
  unsent_ += message.encoded();
  flush();
}

void Channel::watch(Poll& poll) {
  const std::lock_guard lock(mutex_);
  flush();
  poll.add(in_);
  if (!unsent_.empty()) poll.add(out_, POLLOUT);
  poll.wake_within(between_beats);
}

void Channel::find_greeting() {
  const std::size_t start = heard_.find(greeting_start);
  const std::size_t end = start != std::string::npos ? heard_.find('\n', start + 1) : start;
  if (end == std::string::npos) {
    if (heard_.size() > longest_preamble) fail(ErrorClass::other, "the login prints without end");
    return;
  }
  if (heard_.substr(start, end + 1 - start) != greeting()) {
    fail(ErrorClass::other, "it has {}; install the same release on all hosts",
         heard_.substr(start + 1, end - start - 1));
  }
  heard_.erase(0, end + 1);
  greeted_ = true;
}

void Channel::receive(const Poll& poll, std::vector<ControlMessage>& messages) {
  const auto limit = greeted_ ? longest_silence : longest_start;
  const bool overdue = !paused_ && Clock::now() - last_heard_ > limit;
  if (!overdue && !poll.is_ready(in_)) return;
  std::array<char, 65536> chunk;
  const ssize_t bytes = read(in_.get(), chunk.data(), chunk.size());
  if (bytes == 0 || (bytes < 0 && errno != EAGAIN)) throw Error(ErrorClass::other, "");
  if (bytes < 0 && overdue) fail(ErrorClass::other, "no answer for {} s", limit.count());
  if (bytes < 0) return;

  heard_.append(chunk.data(), bytes);
  if (!greeted_) find_greeting();
  if (!greeted_) return;
  last_heard_ = Clock::now();
  std::string_view rest = heard_;
  while (auto message = ControlMessage::decode(rest)) {
    paused_ = message->topic == Topic::pause;
    if (!paused_ && message->topic != Topic::beat) messages.push_back(std::move(*message));
  }
  heard_.erase(0, heard_.size() - rest.size());
}

}  // namespace pms
