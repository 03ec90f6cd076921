#include "net/handshake.hpp"

#include <Random123/threefry.h>
#include <sys/random.h>

#include <bit>
#include <cerrno>
#include <cstring>

#include "base/error.hpp"

namespace pms {
namespace {

using namespace std::chrono_literals;

constexpr auto longest_silence = 10s;
// A caller of the job's own that is pushed out by a crowd calls again.
constexpr std::size_t most_waiting = 128;

// With 72 rounds, Threefry is the block cipher Threefish-256. One block of it serves as a
// signature.
Hello signed_with(const Secret& secret, Hello hello) {
  const auto words = std::bit_cast<std::array<std::uint64_t, 4>>(hello);
  const auto [a, b, c, d] = secret.key;
  const auto block = threefry4x64_R(72, {{words[0], words[1], 0, 0}}, {{a, b, c, d}});
  hello.proof = {block[0], block[1]};
  return hello;
}

}  // namespace

Secret Secret::random() {
  Secret secret;
  if (getentropy(secret.key.data(), sizeof secret.key) != 0) fail_with_errno("make a secret");
  return secret;
}

Hello Hello::make(const Secret& secret, Purpose purpose, int from, int to) {
  return signed_with(secret, {purpose, from, to});
}

Hello Hello::answer(const Secret& secret) const {
  return signed_with(secret, {purpose, from, to, 1});
}

bool Hello::equals(const Hello& other) const {
  std::byte difference{};
  for (std::size_t i = 0; i < sizeof other; ++i) difference |= bytes()[i] ^ other.bytes()[i];
  return difference == std::byte{};
}

bool PendingConnection::hear_more() {
  const auto bytes =
      receive_some(socket.get(), std::as_writable_bytes(std::span(&hello, 1)).subspan(heard));
  heard += bytes.value_or(0);
  return bytes.has_value();
}

Acceptor::Acceptor(Descriptor listener, const Secret& secret)
    : listener_(std::move(listener)), secret_(secret) {}

void Acceptor::watch(Poll& poll) const {
  poll.add(listener_);
  for (const Waiting& waiting : waiting_) poll.add(waiting.caller.socket);
  if (!waiting_.empty()) poll.wake_within(1s);
}

// Leaves the caller without a socket once it is settled.
void Acceptor::hear(PendingConnection& caller, std::vector<PendingConnection>& admitted) const {
  if (caller.hear_more() && !caller.has_spoken()) return;
  const Hello& hello = caller.hello;
  if (caller.has_spoken() &&
      hello.equals(Hello::make(secret_, hello.purpose, hello.from, hello.to))) {
    admitted.push_back({std::exchange(caller.socket, Descriptor()), hello});
  }
  caller.socket.close();
}

std::vector<PendingConnection> Acceptor::admit(const Poll& poll) {
  std::vector<PendingConnection> admitted;
  const auto now = Clock::now();
  for (Waiting& waiting : waiting_) {
    if (poll.is_ready(waiting.caller.socket)) hear(waiting.caller, admitted);
  }
  std::erase_if(waiting_, [now](const Waiting& waiting) {
    return !waiting.caller.socket || now > waiting.deadline;
  });
  for (std::size_t turn = 0; turn < most_waiting / 2 && poll.is_ready(listener_); ++turn) {
    PendingConnection caller{accept_from(listener_)};
    const bool no_descriptor = !caller.socket && (errno == EMFILE || errno == ENFILE);
    if (no_descriptor && waiting_.empty()) fail_with_errno("take a connection");
    if (no_descriptor || waiting_.size() == most_waiting) waiting_.pop_front();
    if (!caller.socket) break;
    hear(caller, admitted);
    if (caller.socket) waiting_.push_back({std::move(caller), now + longest_silence});
  }
  return admitted;
}

bool Acceptor::welcome(const PendingConnection& caller) const {
  return send_some(caller.socket.get(), caller.hello.answer(secret_).bytes()) == sizeof(Hello);
}

Connector::Connector(const Secret& secret, const Hello& hello, std::span<const Endpoint> endpoints)
    : hello_(hello), expected_(hello.answer(secret)) {
  for (const Endpoint& endpoint : endpoints) {
    if (Descriptor socket = start_connecting(endpoint)) {
      attempts_.push_back({{std::move(socket)}});
    } else {
      error_ = errno;
    }
  }
}

void Connector::watch(Poll& poll) const {
  for (const Attempt& attempt : attempts_) {
    poll.add(attempt.line.socket, attempt.greeted ? POLLIN : POLLOUT);
  }
}

// False if it has failed. An empty socket takes all of a hello or, while it connects, none.
bool Connector::advance(Attempt& attempt) const {
  if (attempt.greeted) {
    if (!attempt.line.hear_more()) return false;
    errno = 0;
    return !attempt.line.has_spoken() || attempt.line.hello.equals(expected_);
  }
  const auto sent = send_some(attempt.line.socket.get(), hello_.bytes());
  attempt.greeted = sent == sizeof(Hello);
  return sent.has_value();
}

Descriptor Connector::advance(const Poll& poll) {
  for (auto attempt = attempts_.begin(); attempt != attempts_.end();) {
    if (poll.is_ready(attempt->line.socket) && !advance(*attempt)) {
      error_ = errno;
      attempt = attempts_.erase(attempt);
    } else if (attempt->line.has_spoken()) {
      return std::move(attempt->line.socket);
    } else {
      ++attempt;
    }
  }
  return {};
}

std::string Connector::cause() const {
  return error_ != 0 ? std::strerror(error_) : "nobody of this job answers";
}

}  // namespace pms
