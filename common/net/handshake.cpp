#include "net/handshake.hpp"

#include <cerrno>
#include <cstring>

#include "base/error.hpp"

namespace pms {
namespace {

using namespace std::chrono_literals;

constexpr auto longest_silence = 10s;
// A caller of the job's own that is pushed out by a crowd calls again.
constexpr std::size_t most_waiting = 128;

}  // namespace

bool Handshake::hear(auto& message) {
  const auto bytes =
      receive_some(socket.get(), std::as_writable_bytes(std::span(&message, 1)).subspan(heard_));
  heard_ += bytes.value_or(0);
  if (bytes) errno = 0;
  return bytes.has_value();
}

// A socket that is all but empty takes the whole of so short a message.
bool Handshake::say(const auto& message) const {
  return send_some(socket.get(), bytes_of(message)) == sizeof message;
}

Digest Handshake::call_signature() const {
  return secret_.sign("call", challenge_, call_.nonce, call_.hello);
}

Digest Handshake::reply_signature() const {
  return secret_.sign("reply", challenge_, call_.nonce, call_.hello, reply_.answer);
}

Secret Handshake::key(bool of_caller) const {
  return secret_.derive("connection", challenge_, call_.nonce, of_caller);
}

bool Handshake::challenge() {
  challenge_.nonce = random_nonce();
  return say(challenge_);
}

bool Handshake::hear_call() {
  return hear(call_) && (!has_call() || are_equal(call_.signature, call_signature()));
}

bool Handshake::answer(const Answer& answer) {
  reply_.answer = answer;
  reply_.signature = reply_signature();
  return say(reply_);
}

bool Handshake::call(const Hello& hello) {
  if (has_called_)
    return hear(reply_) && (!has_reply() || are_equal(reply_.signature, reply_signature()));
  if (!hear(challenge_)) return false;
  if (heard_ != sizeof challenge_) return true;
  if (challenge_.protocol != Challenge::this_protocol) return false;
  call_ = {hello, random_nonce()};
  call_.signature = call_signature();
  has_called_ = true;
  heard_ = 0;
  return say(call_);
}

void Acceptor::watch(Poll& poll) const {
  for (const Descriptor& listener : listener_.sockets) poll.add(listener);
  for (const Waiting& waiting : waiting_) poll.add(waiting.caller.socket);
  if (!waiting_.empty()) poll.wake_within(1s);
}

void Acceptor::accept_callers(const Descriptor& listener) {
  for (std::size_t turn = 0; turn < most_waiting / 4; ++turn) {
    Handshake caller(accept_from(listener), secret_);
    const bool no_descriptor = !caller.socket && (errno == EMFILE || errno == ENFILE);
    if (no_descriptor && waiting_.empty()) fail_with_errno("take a connection");
    if (no_descriptor || (caller.socket && waiting_.size() == most_waiting)) waiting_.pop_front();
    if (!caller.socket) return;
    if (caller.challenge()) waiting_.push_back({std::move(caller), Clock::now() + longest_silence});
  }
}

std::vector<Handshake> Acceptor::admit(const Poll& poll) {
  std::vector<Handshake> admitted;
  const auto now = Clock::now();
  for (auto& [caller, deadline] : waiting_) {
    if (!poll.is_ready(caller.socket)) continue;
    if (!caller.hear_call()) {
      caller.socket.close();
    } else if (caller.has_call()) {
      admitted.push_back(std::exchange(caller, Handshake({}, {})));
    }
  }
  std::erase_if(waiting_, [now](const Waiting& waiting) {
    return !waiting.caller.socket || now > waiting.deadline;
  });
  for (const Descriptor& listener : listener_.sockets) {
    if (poll.is_ready(listener)) accept_callers(listener);
  }
  return admitted;
}

Connector::Connector(const Secret& secret, const Hello& hello, std::span<const Endpoint> endpoints)
    : hello_(hello) {
  for (const Endpoint& endpoint : endpoints) {
    if (Descriptor socket = start_connecting(endpoint)) {
      attempts_.emplace_back(std::move(socket), secret);
    } else {
      note_failure(errno);
    }
  }
}

void Connector::note_failure(int error) {
  error_ = error;
  was_refused_ = was_refused_ || error == ECONNREFUSED;
  met_silence_ =
      met_silence_ || error == ETIMEDOUT || error == EHOSTUNREACH || error == ENETUNREACH;
}

void Connector::watch(Poll& poll) const {
  for (const Handshake& attempt : attempts_) poll.add(attempt.socket);
  if (has_failed()) poll.wake_within(0ms);
}

std::optional<Handshake> Connector::advance(const Poll& poll) {
  for (auto attempt = attempts_.begin(); attempt != attempts_.end();) {
    const bool goes_on = !poll.is_ready(attempt->socket) || attempt->call(hello_);
    if (goes_on && !attempt->has_reply()) {
      ++attempt;
      continue;
    }
    if (goes_on && attempt->answer().kind == Answer::Kind::welcome) return std::move(*attempt);
    note_failure(goes_on ? ECONNREFUSED : errno);
    attempt = attempts_.erase(attempt);
  }
  return std::nullopt;
}

bool Connector::has_called() const {
  return std::ranges::any_of(attempts_, &Handshake::has_called);
}

std::string Connector::cause() const {
  return error_ != 0 ? std::strerror(error_) : "nobody of this job answers";
}

}  // namespace pms
