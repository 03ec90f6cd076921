#include "cluster/channel.hpp"

#include <fcntl.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <climits>
#include <cstring>
#include <utility>

#include "base/error.hpp"

namespace pms {
namespace {

constexpr std::size_t longest_preamble = 1 << 20;
constexpr std::string_view record_mark("\0\xffPMS\xfe", 6);
constexpr std::size_t marked_header_bytes = record_mark.size() + sizeof(RecordHeader);
constexpr std::size_t longest_marked_body = PIPE_BUF - marked_header_bytes;

std::string key_as_text(const PublicKey& key) {
  return {reinterpret_cast<const char*>(key.data()), key.size()};
}

}  // namespace

// A daemon without libsodium offers a key of zeros.
Channel::Channel(Descriptor in, Descriptor out, Side side)
    : in_(std::move(in)), out_(std::move(out)), side_(side) {
  for (const int end : {in_.get(), out_.get()}) fcntl(end, F_SETFL, O_NONBLOCK);
  if (side != Side::daemon) return;
  is_open_ = !KeyExchange::is_possible();
  unsent_.push_back(greeting() +
                    key_as_text(is_open_ ? PublicKey() : exchange_.emplace().public_key()));
}

Channel::Channel(Handshake made, bool is_caller) : in_(std::move(made.socket)) {
  use_keys({made.key(is_caller), made.key(!is_caller)});
}

void Channel::use_keys(const KeyExchange::Keys& keys) {
  seal_.emplace(keys.sending, true);
  records_.emplace(RecordSeal(keys.receiving, true));
  is_open_ = true;
}

// If the other end has gone, reading finds out.
void Channel::flush() {
  for (; !unsent_.empty(); unsent_.pop_front()) {
    std::string& piece = unsent_.front();
    ssize_t bytes = ::send(out(), piece.data(), piece.size(), MSG_NOSIGNAL);
    if (bytes < 0 && errno == ENOTSOCK) bytes = write(out(), piece.data(), piece.size());
    if (bytes < 0) return errno == EAGAIN ? void() : unsent_.clear();
    if (!piece.erase(0, bytes).empty()) return;
  }
}

void Channel::send(const ControlMessage& message) {
  const std::string bytes = message.encoded();
  const std::string_view mark = is_connection() ? "" : record_mark;
  const std::size_t longest = is_connection() ? RecordHeader::longest_body : longest_marked_body;
  if (!seal_) unsent_.push_back(bytes);
  for (std::size_t at = 0; seal_ && at < bytes.size(); at += longest) {
    std::string& piece = unsent_.emplace_back(mark);
    piece.append(sizeof(RecordHeader), '\0').append(bytes, at, longest);
    seal_->seal(std::as_writable_bytes(std::span(piece)).subspan(mark.size()), position_);
    position_ += piece.size() - mark.size();
  }
  flush();
}

void Channel::watch(Poll& poll) {
  flush();
  poll.add(in_);
  if (!unsent_.empty()) poll.add(out(), POLLOUT);
}

void Channel::announce_exit() const {
  if (is_connection()) shutdown(in_.get(), SHUT_WR);
}

std::optional<PublicKey> Channel::take_key(std::size_t start) {
  PublicKey key;
  if (unsorted_.size() < start + key.size()) return std::nullopt;
  std::memcpy(key.data(), unsorted_.data() + start, key.size());
  unsorted_.erase(0, start + key.size());
  return key;
}

void Channel::hear_daemon() {
  const std::size_t start = unsorted_.find(greeting_start);
  const std::size_t end = start != std::string::npos ? unsorted_.find('\n', start + 1) : start;
  if (end == std::string::npos) {
    if (unsorted_.size() > longest_preamble)
      fail(ErrorClass::other, "the login prints without end");
    return;
  }
  if (unsorted_.substr(start, end + 1 - start) != greeting()) {
    fail(ErrorClass::other, "it has {}; install the same release on all hosts",
         unsorted_.substr(start + 1, end - start - 1));
  }
  const std::optional<PublicKey> key = take_key(end + 1);
  if (key == PublicKey()) {
    if (side_ != Side::parent)
      fail(ErrorClass::other, "it lacks libsodium; on Debian, install libsodium23");
    is_open_ = true;
  } else if (key) {
    const KeyExchange exchange;
    unsent_.push_back(key_as_text(exchange.public_key()));
    use_keys(exchange.keys_with(*key, true));
  }
}

void Channel::hear_starter() {
  const std::optional<PublicKey> key = take_key(0);
  if (!key) return;
  use_keys(exchange_->keys_with(*key, false));
  exchange_.reset();
}

void Channel::decrypt(std::string_view bytes) {
  while (!bytes.empty()) {
    const std::span<std::byte> room = records_->room();
    const std::size_t count = bytes.copy(reinterpret_cast<char*>(room.data()), room.size());
    bytes.remove_prefix(count);
    if (!records_->filled(count)) fail(ErrorClass::other, "a record has failed its check");
    for (; const auto body = records_->peek(); records_->consume())
      heard_.append(reinterpret_cast<const char*>(body->data()), body->size());
  }
}

// False if there is none.
bool Channel::take_marked_records() {
  std::string_view rest = unsorted_;
  bool has_any = false;
  for (;;) {
    // The last bytes may be the start of a mark.
    const std::size_t text =
        std::min(rest.find(record_mark), rest.size() - std::min(rest.size(), record_mark.size()));
    stray_text_ += rest.substr(0, text);
    rest.remove_prefix(text);
    if (rest.size() < marked_header_bytes) break;
    RecordHeader header;
    std::memcpy(&header, rest.data() + record_mark.size(), sizeof header);
    const std::size_t whole =
        marked_header_bytes + std::min<std::size_t>(header.body_bytes, longest_marked_body);
    if (rest.size() < whole) break;
    decrypt(rest.substr(0, whole).substr(record_mark.size()));
    rest.remove_prefix(whole);
    has_any = true;
  }
  unsorted_.erase(0, unsorted_.size() - rest.size());
  // A line that is left open is not held back for longer than a beat.
  if (has_any && !stray_text_.empty() && !stray_text_.ends_with('\n')) stray_text_ += '\n';
  return has_any;
}

bool Channel::read() {
  std::array<char, 65536> chunk;
  const ssize_t count = ::read(in_.get(), chunk.data(), chunk.size());
  if (count < 0 && errno == EAGAIN) return false;
  if (count < 0 && is_connection()) fail_with_errno("read from a neighbour");
  if (count <= 0) throw Error(ErrorClass::other, "");

  heard_.erase(0, std::exchange(taken_, 0));
  const std::string_view bytes(chunk.data(), count);
  if (is_connection()) {
    decrypt(bytes);
    return true;
  }
  unsorted_ += bytes;
  if (!is_open_) side_ == Side::daemon ? hear_starter() : hear_daemon();
  if (records_) return take_marked_records();
  if (is_open_) heard_ += std::exchange(unsorted_, "");
  return is_open_;
}

std::optional<ControlMessage> Channel::next() {
  std::string_view rest = std::string_view(heard_).substr(taken_);
  std::optional<ControlMessage> message = ControlMessage::decode(rest);
  taken_ = heard_.size() - rest.size();
  return message;
}

std::string Channel::take_stray_text() {
  std::string lines = stray_text_.substr(0, stray_text_.rfind('\n') + 1);
  stray_text_.erase(0, lines.size());
  return lines;
}

}  // namespace pms
