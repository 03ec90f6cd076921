// How every connection of a job begins. There are three messages:
//
// 1. The one who is called sends a random challenge.
// 2. The caller sends its Hello and a challenge of its own, and signs them and the first challenge.
// 3. The other sends its Answer, and signs that and all that went before.
//
// The signatures are made with the job's secret, which itself never crosses. As each covers a fresh
// challenge of the one who reads it, a recorded handshake opens nothing.
#pragma once

#include <chrono>
#include <deque>

#include "base/poll.hpp"
#include "net/crypto.hpp"
#include "net/socket.hpp"

namespace pms {

struct Hello {
  // Ranks call ranks, and hosts call their neighbours.
  enum class Purpose : std::uint32_t { ranks, hosts };

  Purpose purpose{};
  std::int32_t from = 0;
  std::int32_t to = 0;
  std::uint32_t call = 0;  // Counts the caller's calls to this end.
  // Between hosts: the link that is called over.
  std::array<std::uint32_t, 2> link{};
  // Between ranks; see tcp/tcp_connections.hpp and tcp/session.hpp.
  std::uint32_t relays = 0;  // How many have passed the call on.
  std::uint32_t last_call_taken = 0;
  std::uint64_t received = 0;
};

struct Answer {
  // Only a relay says `absent`: nobody listens at the rank's port.
  enum class Kind : std::uint64_t { welcome, absent };

  Kind kind = Kind::welcome;
  std::uint64_t received = 0;
};

// One end of a connection whose handshake is under way.
class Handshake {
 public:
  struct Challenge {
    static constexpr std::array<char, 8> this_protocol{"PMS-MP2"};

    std::array<char, 8> protocol = this_protocol;
    Nonce nonce{};
  };
  struct Call {
    Hello hello;
    Nonce nonce{};
    Digest signature{};
  };
  struct Reply {
    Answer answer;
    Digest signature{};
  };

  Handshake(Descriptor connection, const Secret& secret)
      : socket(std::move(connection)), secret_(secret) {}

  // Steps return false when the handshake has failed. errno is then 0, unless the socket has
  // failed.
  bool challenge();
  bool hear_call();
  bool answer(const Answer& answer);
  bool call(const Hello& hello);

  bool has_call() const { return heard_ == sizeof call_; }
  bool has_called() const { return has_called_; }
  bool has_reply() const { return has_called_ && heard_ == sizeof reply_; }
  const Hello& hello() const { return call_.hello; }
  const Answer& answer() const { return reply_.answer; }
  // A key for what one end sends on this connection, and for nothing else.
  Secret key(bool of_caller) const;

  Descriptor socket;

 private:
  bool hear(auto& message);
  bool say(const auto& message) const;
  Digest call_signature() const;
  Digest reply_signature() const;

  Secret secret_;
  Challenge challenge_;
  Call call_;
  Reply reply_;
  std::size_t heard_ = 0;  // Of the message that is due.
  bool has_called_ = false;
};

// Lets in the callers that know the secret. The others cost a descriptor for a while at most.
class Acceptor {
 public:
  Acceptor(Listener listener, const Secret& secret)
      : listener_(std::move(listener)), secret_(secret) {}

  const Listener& listener() const { return listener_; }

  void watch(Poll& poll) const;
  // Those that wait for their answer. Throws if the process is out of descriptors for reasons of
  // its own.
  std::vector<Handshake> admit(const Poll& poll);

 private:
  using Clock = std::chrono::steady_clock;

  struct Waiting {
    Handshake caller;
    Clock::time_point deadline;
  };

  void accept_callers(const Descriptor& listener);

  Listener listener_;
  Secret secret_;
  std::deque<Waiting> waiting_;
};

// Calls several addresses at once, and keeps the first that gives a right answer.
class Connector {
 public:
  Connector(const Secret& secret, const Hello& hello, std::span<const Endpoint> endpoints);

  void watch(Poll& poll) const;
  // Empty until then.
  std::optional<Handshake> advance(const Poll& poll);
  // Whether the other end may have heard the call.
  bool has_called() const;
  bool has_failed() const { return attempts_.empty(); }
  // A host has said that nobody listens at the port, or a relay has passed that on.
  bool was_refused() const { return was_refused_; }
  // Some address has given no answer. A refusal may then have come from another host.
  bool met_silence() const { return met_silence_; }
  // Of the last attempt that failed.
  std::string cause() const;

 private:
  void note_failure(int error);

  Hello hello_;
  std::vector<Handshake> attempts_;
  int error_ = 0;
  bool was_refused_ = false, met_silence_ = false;
};

}  // namespace pms
