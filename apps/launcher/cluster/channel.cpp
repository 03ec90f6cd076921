#include "cluster/channel.hpp"

#include <fcntl.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/error.hpp"

namespace pms {

constexpr std::size_t longest_preamble = 1 << 20;

Channel::Channel(Descriptor in, Descriptor out, Side side)
    : in_(std::move(in)), out_(std::move(out)), greeted_(side == Side::daemon) {
  for (const int end : {in_.get(), out_.get()}) fcntl(end, F_SETFL, O_NONBLOCK);
  if (side == Side::daemon) unsent_ = greeting();
}

Channel::Channel(Handshake made, bool is_caller)
    : in_(std::move(made.socket)),
      seal_(RecordSeal(made.key(is_caller), true)),
      records_(RecordSeal(made.key(!is_caller), true)) {}

// If the other end has gone, reading finds out.
void Channel::flush() {
  if (unsent_.empty()) return;
  ssize_t bytes = ::send(out(), unsent_.data(), unsent_.size(), MSG_NOSIGNAL);
  if (bytes < 0 && errno == ENOTSOCK) bytes = write(out(), unsent_.data(), unsent_.size());
  if (bytes >= 0 || errno != EAGAIN) unsent_.erase(0, bytes >= 0 ? bytes : unsent_.size());
}

void Channel::send(const ControlMessage& message) {
  const std::string bytes = message.encoded();
  if (!seal_) unsent_ += bytes;
  for (std::size_t at = 0; seal_ && at < bytes.size(); at += RecordHeader::longest_body) {
    const std::size_t start = unsent_.size();
    unsent_.append(sizeof(RecordHeader), '\0').append(bytes, at, RecordHeader::longest_body);
    seal_->seal(std::as_writable_bytes(std::span(unsent_)).subspan(start), position_);
    position_ += unsent_.size() - start;
  }
  flush();
}

void Channel::watch(Poll& poll) {
  flush();
  poll.add(in_);
  if (!unsent_.empty()) poll.add(out(), POLLOUT);
}

void Channel::announce_exit() const {
  if (records_) shutdown(in_.get(), SHUT_WR);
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

bool Channel::read() {
  std::array<std::byte, 65536> chunk;
  const std::span<std::byte> room = records_ ? records_->room() : chunk;
  const ssize_t bytes = ::read(in_.get(), room.data(), room.size());
  if (bytes < 0 && errno == EAGAIN) return false;
  if (bytes < 0 && records_) fail_with_errno("read from a neighbour");
  if (bytes <= 0) throw Error(ErrorClass::other, "");

  heard_.erase(0, std::exchange(taken_, 0));
  const auto add = [this](std::span<const std::byte> more) {
    heard_.append(reinterpret_cast<const char*>(more.data()), more.size());
  };
  if (records_) {
    if (!records_->filled(bytes)) fail(ErrorClass::other, "a record has failed its check");
    for (; const auto body = records_->peek(); records_->consume()) add(*body);
  } else {
    add(room.first(bytes));
  }
  if (!greeted_) find_greeting();
  return true;
}

std::optional<ControlMessage> Channel::next() {
  std::string_view rest = std::string_view(heard_).substr(taken_);
  std::optional<ControlMessage> message = ControlMessage::decode(rest);
  taken_ = heard_.size() - rest.size();
  return message;
}

}  // namespace pms
