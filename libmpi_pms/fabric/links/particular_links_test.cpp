// What one link promises beyond the contract.
#include <gtest/gtest.h>

#include <cstring>
#include <random>
#include <set>

#include "libpms/emulator.hpp"
#include "links/test_machine.hpp"

namespace pms {
namespace {

TEST(ShmLink, ALeasedPayloadOutlivesLaterTraffic) {
  Machine machine({1, 1, 2}, LinkKind::shm);
  machine.try_send(0, 1, 9, 8000);
  const Frame kept = machine.await(1);
  const Lease lease = machine.links[1]->lease();
  ASSERT_TRUE(lease);
  machine.links[1]->consume();
  for (int number = 0; number < 2000; ++number) {
    ASSERT_TRUE(machine.try_send(0, 1, 0, 8000));
    machine.await(1);
    machine.links[1]->consume();
  }
  EXPECT_TRUE(intact(kept));
  lease.end();
}

// Returns where the receiver has found the payload.
const std::byte* pass_block(Machine& machine, int from, int to) {
  EXPECT_TRUE(machine.try_send(from, to, from + 1, 8000));
  const Frame frame = machine.await(to);
  EXPECT_TRUE(intact(frame));
  machine.links[to]->consume();
  return frame.payload.data();
}

TEST(ShmLink, ARankThatExchangesSendsABlockBackToItsOwnerButToNoOther) {
  for (const int to : {0, 2}) {
    Machine machine({1, 1, 3}, LinkKind::shm);
    pass_block(machine, 1, 2);
    const std::byte* read = pass_block(machine, 0, 1);
    EXPECT_EQ(machine.links[1]->reserve(WorldRank{to}, 8000).data() == read, to == 0);
  }
}

TEST(ShmLink, ARankThatOnlyReadsGivesAllBlocksBack) {
  Machine machine({1, 1, 2}, LinkKind::shm);
  for (int number = 0; number < 100; ++number) pass_block(machine, 1, 0);
  std::set<const std::byte*> read;
  for (int number = 0; number < 100; ++number) read.insert(pass_block(machine, 0, 1));
  EXPECT_FALSE(read.contains(machine.links[1]->reserve(WorldRank{0}, 8000).data()));
}

void send_read_and_lease_at_random(unsigned seed) {
  constexpr int ranks = 4;
  Machine machine({1, 1, ranks}, LinkKind::shm);
  std::mt19937 random(seed);
  std::deque<std::pair<Frame, Lease>> held;
  for (int step = 0; step < 20000; ++step) {
    const int rank = static_cast<int>(random() % ranks), to = static_cast<int>(random() % ranks);
    // Sending and reading take turns to be ahead, so that the blocks run out and come back.
    const bool sends = random() % 4 < (step / 1000 % 2 == 0 ? 3U : 1U);
    if (Frame frame; sends) {
      machine.try_send(rank, to, step, 2000);
    } else if (machine.links[rank]->peek(frame)) {
      ASSERT_TRUE(intact(frame)) << step;
      if (const Lease lease = step % 5 == 0 ? machine.links[rank]->lease() : Lease())
        held.emplace_back(frame, lease);
      machine.links[rank]->consume();
    }
    if (held.size() > 20) {
      ASSERT_TRUE(intact(held.front().first)) << step;
      held.front().second.end();
      held.pop_front();
    }
  }
}

TEST(ShmLink, NoBlockIsUsedTwiceAtOnceAmongLeasesAndSpares) {
  for (const unsigned seed : {1, 2}) send_read_and_lease_at_random(seed);
}

TEST(ShmLink, OldPayloadNeverPassesForAFrame) {
  // Whatever the size of the ring, one of these numbers is the stamp due on the next lap.
  for (std::uint32_t lap = 64; lap <= 4096; lap *= 2) {
    Machine machine({1, 1, 2}, LinkKind::shm);
    const std::span<std::byte> room = machine.links[0]->reserve(WorldRank{1}, 64);
    const std::uint32_t forged = lap + 2;
    std::memcpy(room.data(), &forged, sizeof forged);
    machine.links[0]->commit({});
    for (std::uint32_t number = 0; number < 2 * lap; ++number) {
      machine.await(1);
      machine.links[1]->consume();
      Frame frame;
      ASSERT_FALSE(machine.links[1]->peek(frame));
      machine.try_send(0, 1, number, 0);
    }
  }
}

// Ranks 2 and 3 share a host.
TEST(Poller, ANearbyLookFindsOnlyFramesOfThisHostAndNamesTheirWorldRank) {
  Machine machine({1, 1, 4}, LinkKind::tcp);
  ASSERT_TRUE(machine.try_send(0, 2, 1, 100));
  machine.await(2);
  Frame frame;
  EXPECT_FALSE(machine.links[2]->peek_nearby(frame));
  ASSERT_TRUE(machine.try_send(3, 2, 2, 100));
  ASSERT_TRUE(machine.links[2]->peek_nearby(frame));
  EXPECT_EQ(frame.source, WorldRank{3});
}

TEST(Poller, ABusyNeighbourOnTheHostDoesNotStarveTheNetwork) {
  for (const LinkKind link : {LinkKind::tcp, LinkKind::ofi}) {
    Machine machine({1, 1, 4}, link);
    ASSERT_TRUE(machine.try_send(0, 2, 1, 100));
    machine.await(2);
    for (int looks = 0;; ++looks, machine.links[2]->consume()) {
      ASSERT_LT(looks, 100);
      ASSERT_TRUE(machine.try_send(3, 2, 2, 8));
      if (machine.await(2).source == WorldRank{0}) break;
    }
  }
}

TEST(CardLink, TheTraceShowsTheEvenEndOfAnExchangeGoingFirst) {
  Machine machine({1, 1, 4}, LinkKind::emu);
  Emulator emulator(machine.jobs[0].link_file(), machine.jobs[0].mesh());
  emulator.hold(Node{1}, Direction::plus_z, true);
  machine.try_send(1, 2, 0, 100);
  machine.try_send(2, 1, 0, 100);
  emulator.hold(Node{1}, Direction::plus_z, false);
  EXPECT_EQ(machine.await(1).source, WorldRank{2});
  EXPECT_EQ(machine.await(2).source, WorldRank{1});
  const std::vector<Emulator::Transfer> trace = emulator.trace();
  ASSERT_EQ(trace.size(), 2);
  EXPECT_EQ(trace[0].sender, Node{2});
  EXPECT_EQ(trace[1].sender, Node{1});
}

TEST(CardLink, AFarFrameCrossesOneCableForEachHop) {
  Machine machine({2, 4, 4}, LinkKind::emu);
  machine.try_send(0, 26, 1, 100);
  EXPECT_TRUE(intact(machine.await(26)));
  const Mesh& mesh = machine.jobs[0].mesh();
  std::string route;
  for (const auto& transfer : Emulator(machine.jobs[0].link_file(), mesh).trace()) {
    route += mesh.name(transfer.sender) + " ";
  }
  EXPECT_EQ(route, "s000 s100 s110 s120 s121 ");
}

}  // namespace
}  // namespace pms
