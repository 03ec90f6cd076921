#include "net/handshake.hpp"

#include <gtest/gtest.h>

namespace pms {
namespace {

using namespace std::chrono_literals;

struct Door {
  Descriptor listener = listen_on(Address::loopback());
  Endpoint endpoint = near_end(listener);
  Secret secret = Secret::random();
  Acceptor porter{std::move(listener), secret};
  std::vector<Hello> admitted;

  bool answers(const Secret& callers) {
    Connector connector(callers, Hello::make(callers, Hello::Purpose::ranks, 3, 4),
                        std::array{endpoint});
    while (!connector.has_failed()) {
      Poll poll;
      porter.watch(poll);
      connector.watch(poll);
      poll.wait();
      for (const PendingConnection& caller : porter.admit(poll)) {
        admitted.push_back(caller.hello);
        porter.welcome(caller);
      }
      if (connector.advance(poll)) return true;
    }
    return false;
  }
};

TEST(Handshake, OnlyTheJobsSecretOpens) {
  Door door;
  EXPECT_FALSE(door.answers(Secret::random()));
  EXPECT_TRUE(door.admitted.empty());
  EXPECT_TRUE(door.answers(door.secret));
  EXPECT_EQ(door.admitted.at(0).from, 3);
}

TEST(Handshake, AProofFitsOneHelloAloneAndIsNoAnswer) {
  const Secret secret = Secret::random();
  const Hello hello = Hello::make(secret, Hello::Purpose::ranks, 3, 4);
  for (const Hello& other : {hello.answer(secret), Hello::make(secret, Hello::Purpose::cable, 3, 4),
                             Hello::make(secret, Hello::Purpose::ranks, 4, 3)}) {
    EXPECT_NE(other.proof, hello.proof);
  }
}

// The published known answer of Threefish-256 for an all-zero key, tweak and block.
TEST(Handshake, TheSignatureIsThreefish) {
  EXPECT_EQ(Hello::make({}, {}, 0, 0).proof[0], 0x94eeea8b1f2ada84);
}

TEST(Handshake, ACrowdOfSilentCallersKeepsNobodyOut) {
  Door door;
  std::vector<Descriptor> crowd(300);
  for (Descriptor& stranger : crowd) stranger = start_connecting(door.endpoint);
  EXPECT_TRUE(door.answers(door.secret));
}

}  // namespace
}  // namespace pms
