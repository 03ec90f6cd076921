#include "tcp/session.hpp"

#include <gtest/gtest.h>

#include <random>

namespace pms {
namespace {

struct Pair {
  explicit Pair(bool encrypts = false)
      : plan{.secret = Secret::random(), .network = {.encrypts = encrypts}} {}

  bool try_send(int from, std::size_t bytes) {
    if (!ends[from].has_room()) return false;
    std::ranges::fill(ends[from].reserve(bytes), static_cast<std::byte>(sent[from]));
    ends[from].commit({sent[from]++, bytes});
    return true;
  }

  // Carries some bytes across, with one bit flipped if asked. False if the receiver objects.
  bool carry(int from, std::size_t most, std::optional<std::size_t> flip = {}) {
    Session& receiver = ends[1 - from];
    const std::span<std::byte> room = receiver.room();
    const auto unsent = ends[from].outgoing().unsent();
    const std::size_t bytes = std::min({most, room.size(), unsent.size()});
    std::ranges::copy(unsent.first(bytes), room.begin());
    if (flip && bytes != 0) room[*flip % bytes] ^= std::byte{4};
    ends[from].outgoing().advance(bytes);
    const bool is_good = receiver.filled(bytes);
    for (Frame frame; receiver.peek(frame); receiver.consume()) {
      const std::vector expected(frame.header[1], static_cast<std::byte>(received[from]));
      EXPECT_EQ(frame.header[0], received[from]++);
      EXPECT_TRUE(frame.payload.size() == expected.size() &&
                  std::equal(expected.begin(), expected.end(), frame.payload.begin()));
    }
    receiver.acknowledge_if_due();
    return is_good;
  }

  void reconnect() {
    for (const int end : {0, 1}) ASSERT_TRUE(ends[end].outgoing().rewind(ends[1 - end].resume()));
  }

  void drain() {
    while (ends[0].outgoing().unsent_bytes() + ends[1].outgoing().unsent_bytes() != 0) {
      if (!carry(0, SIZE_MAX) || !carry(1, SIZE_MAX)) reconnect();
    }
  }

  JobPlan plan;
  std::pmr::unsynchronized_pool_resource memory;
  std::array<Session, 2> ends{Session(plan, WorldRank{0}, WorldRank{1}, memory),
                              Session(plan, WorldRank{1}, WorldRank{0}, memory)};
  std::array<std::uint64_t, 2> sent{}, received{};
};

TEST(Session, FramesArriveOnceAndInOrderThroughBreaksAndFlippedBits) {
  for (const bool encrypts : {false, true}) {
    Pair pair(encrypts);
    std::mt19937 dice(encrypts ? 1 : 2);  // NOLINT(bugprone-random-generator-seed)
    int objections = 0;
    for (int step = 0; step < 10000; ++step) {
      const int end = static_cast<int>(dice() % 2);
      if (dice() % 3 == 0) pair.try_send(end, dice() % 20 == 0 ? dice() % 100000 : dice() % 100);
      const bool is_good =
          pair.carry(end, dice() % 60000, dice() % 50 == 0 ? std::optional(dice()) : std::nullopt);
      objections += is_good ? 0 : 1;
      const bool is_cut = dice() % 100 == 0;
      ReplayBuffer& outgoing = pair.ends[end].outgoing();
      if (is_cut) outgoing.advance(outgoing.unsent().size());
      if (is_cut || !is_good) pair.reconnect();
    }
    pair.drain();
    EXPECT_EQ(pair.received, pair.sent);
    EXPECT_GT(objections, 20);
  }
}

TEST(Session, KeepsAWindowAtMostAndIsFreedByAReceiverThatNeverSends) {
  Pair pair;
  while (pair.try_send(0, Session::longest_payload)) {
    ASSERT_LT(pair.ends[0].outgoing().kept_bytes(), Session::window + 2 * Session::longest_payload);
  }
  pair.drain();
  EXPECT_LT(pair.ends[0].outgoing().kept_bytes(), Session::window / 2);
  EXPECT_FALSE(pair.ends[0].outgoing().rewind(0));
}

TEST(Session, IsOverOnlyWhenEachHasTheOthersGoodbye) {
  Pair pair;
  pair.ends[0].say_goodbye();
  pair.drain();
  EXPECT_FALSE(pair.ends[0].is_over() || pair.ends[1].is_over());
  pair.ends[1].say_goodbye();
  EXPECT_FALSE(pair.ends[1].is_over());
  pair.drain();
  EXPECT_TRUE(pair.ends[0].is_over() && pair.ends[1].is_over());
}

}  // namespace
}  // namespace pms
