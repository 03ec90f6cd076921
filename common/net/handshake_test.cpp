#include "net/handshake.hpp"

#include <gtest/gtest.h>

namespace pms {
namespace {

struct Door {
  std::optional<Handshake> call(const Secret& callers, const Endpoint& at) {
    Connector connector(callers, {.from = 3, .to = 4}, std::array{at});
    while (!connector.has_failed()) {
      Poll poll;
      acceptor.watch(poll);
      connector.watch(poll);
      poll.wait();
      for (Handshake& caller : acceptor.admit(poll)) {
        EXPECT_TRUE(caller.answer({.received = 77}));
        admitted.push_back(std::move(caller));
      }
      if (auto made = connector.advance(poll)) return made;
    }
    was_refused = connector.was_refused();
    return std::nullopt;
  }

  Secret secret = Secret::random();
  Acceptor acceptor{listen_on(Address::loopback()), secret};
  Endpoint endpoint{Address::loopback(), acceptor.listener().port()};
  std::vector<Handshake> admitted;
  bool was_refused = false;
};

// Stands between the two ends, and keeps what each has said.
struct Wiretap {
  Wiretap() {
    for (Descriptor& own : taps) {
      std::array<int, 2> pair{};
      EXPECT_EQ(socketpair(AF_UNIX, SOCK_STREAM, 0, pair.data()), 0);
      own = Descriptor(pair[0]);
      ends.emplace_back(Descriptor(pair[1]), Secret{});
    }
  }

  Handshake& caller() { return ends[0]; }
  Handshake& called() { return ends[1]; }
  std::vector<std::byte> take(int from) const {
    std::vector<std::byte> bytes(256);
    bytes.resize(receive_some(taps[from].get(), bytes).value_or(0));
    return bytes;
  }
  void give(int to, std::span<const std::byte> bytes) const { send_some(taps[to].get(), bytes); }
  std::vector<std::byte> pass_on(int from) const {
    std::vector<std::byte> bytes = take(from);
    give(1 - from, bytes);
    return bytes;
  }

  std::array<Descriptor, 2> taps;
  std::vector<Handshake> ends;
};

TEST(Handshake, OnlyTheJobsSecretOpens) {
  Door door;
  EXPECT_FALSE(door.call(Secret::random(), door.endpoint));
  EXPECT_TRUE(door.admitted.empty());
  const Handshake made = door.call(door.secret, door.endpoint).value();
  EXPECT_EQ(made.answer().received, 77);
  EXPECT_EQ(door.admitted.at(0).hello().from, 3);
  EXPECT_EQ(made.key(true).key, door.admitted.at(0).key(true).key);
  EXPECT_NE(made.key(true).key, made.key(false).key);
}

TEST(Handshake, ARecordingOpensNothingInEitherDirection) {
  Wiretap first;
  ASSERT_TRUE(first.called().challenge());
  const auto challenge = first.pass_on(1);
  ASSERT_TRUE(first.caller().call({}));
  const auto call = first.pass_on(0);
  ASSERT_TRUE(first.called().hear_call() && first.called().answer({}));
  const auto reply = first.pass_on(1);
  ASSERT_TRUE(first.caller().call({}) && first.caller().has_reply());

  Wiretap second;
  ASSERT_TRUE(second.called().challenge());
  second.give(1, call);
  EXPECT_FALSE(second.called().hear_call());
  second.give(0, challenge);
  ASSERT_TRUE(second.caller().call({}));
  second.give(0, reply);
  EXPECT_FALSE(second.caller().call({}));
}

TEST(Handshake, EveryByteOfACallIsSigned) {
  for (std::size_t at = 0; at < sizeof(Handshake::Call); ++at) {
    Wiretap tap;
    ASSERT_TRUE(tap.called().challenge());
    tap.pass_on(1);
    ASSERT_TRUE(tap.caller().call({}));
    std::vector<std::byte> call = tap.take(0);
    call.at(at) ^= std::byte{1};
    tap.give(1, call);
    EXPECT_FALSE(tap.called().hear_call()) << at;
  }
}

TEST(Handshake, ACrowdOfSilentCallersKeepsNobodyOut) {
  Door door;
  std::vector<Descriptor> crowd(300);
  for (Descriptor& stranger : crowd) stranger = start_connecting(door.endpoint);
  EXPECT_TRUE(door.call(door.secret, door.endpoint));
}

TEST(Handshake, ACallerLearnsThatNobodyListensAnyMore) {
  Door door;
  door.acceptor.listener().stop();
  EXPECT_FALSE(door.call(door.secret, door.endpoint));
  EXPECT_TRUE(door.was_refused);
}

}  // namespace
}  // namespace pms
