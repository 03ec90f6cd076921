// How every connection of a job begins. The caller says who it is and whom it wants, and the
// answer confirms it. Both are signed with the job's secret, which itself never crosses.
#pragma once

#include <array>
#include <chrono>
#include <deque>

#include "base/poll.hpp"
#include "net/socket.hpp"

namespace pms {

struct Secret {
  static Secret random();
  std::array<std::uint64_t, 4> key{};
};

struct Hello {
  // Ranks call ranks, and hosts call hosts to try a cable.
  enum class Purpose : std::uint32_t { ranks = 0x504d5331, cable };

  static Hello make(const Secret& secret, Purpose purpose, int from, int to);
  Hello answer(const Secret& secret) const;
  // Takes the same time wherever they differ.
  bool equals(const Hello& other) const;
  std::span<const std::byte> bytes() const { return std::as_bytes(std::span(this, 1)); }

  Purpose purpose{};
  std::int32_t from = 0;
  std::int32_t to = 0;
  std::uint32_t is_answer = 0;
  std::array<std::uint64_t, 2> proof{};
};

struct PendingConnection {
  // False once the connection has ended.
  bool hear_more();
  bool has_spoken() const { return heard == sizeof hello; }

  Descriptor socket;
  Hello hello;
  std::size_t heard = 0;
};

// Lets in the callers that know the secret. The others cost a descriptor for a while at most.
class Acceptor {
 public:
  Acceptor(Descriptor listener, const Secret& secret);

  void watch(Poll& poll) const;
  // Throws if the process is out of descriptors for reasons of its own.
  std::vector<PendingConnection> admit(const Poll& poll);
  bool welcome(const PendingConnection& caller) const;

 private:
  using Clock = std::chrono::steady_clock;

  struct Waiting {
    PendingConnection caller;
    Clock::time_point deadline;
  };

  void hear(PendingConnection& caller, std::vector<PendingConnection>& admitted) const;

  Descriptor listener_;
  Secret secret_;
  std::deque<Waiting> waiting_;
};

// Calls several addresses at once, and keeps the first that gives the right answer.
class Connector {
 public:
  Connector(const Secret& secret, const Hello& hello, std::span<const Endpoint> endpoints);

  void watch(Poll& poll) const;
  // Empty until then.
  Descriptor advance(const Poll& poll);
  bool has_failed() const { return attempts_.empty(); }
  // Of the last attempt that failed.
  std::string cause() const;

 private:
  struct Attempt {
    PendingConnection line;
    bool greeted = false;
  };

  bool advance(Attempt& attempt) const;

  Hello hello_;
  Hello expected_;
  std::vector<Attempt> attempts_;
  int error_ = 0;
};

}  // namespace pms
