// Holds every link to the contract in fabric/link.hpp.
#include <gtest/gtest.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <thread>

#include "fabric/arena_pool.hpp"
#include "links/test_machine.hpp"

namespace pms {
namespace {

using namespace std::chrono_literals;

constexpr Mesh::Coordinates ring{1, 1, 7};

class EveryLink : public testing::TestWithParam<LinkKind> {};
INSTANTIATE_TEST_SUITE_P(, EveryLink, testing::Values(LinkKind::shm, LinkKind::emu, LinkKind::tcp));
// kernel/tests runs these over soft-RoCE too.
INSTANTIATE_TEST_SUITE_P(Ofi, EveryLink, testing::Values(LinkKind::ofi));
// kernel/tests runs these in a guest whose simulated cards form the ring.
INSTANTIATE_TEST_SUITE_P(DISABLED_Driver, EveryLink, testing::Values(LinkKind::pms));

void flood_everyone(Machine& machine, int rank, std::uint64_t frames) {
  constexpr std::array<std::size_t, 7> sizes{0, 1, 24, 25, 300, 5001, 70000};
  const int ranks = static_cast<int>(machine.links.size());
  std::vector<std::uint64_t> sent(ranks);
  std::vector<std::uint64_t> received(ranks);
  const std::vector<std::uint64_t> all(ranks, frames);
  for (; sent != all || received != all; std::this_thread::yield()) {
    for (int to = 0; to < ranks; ++to) {
      std::uint64_t& number = sent[to];
      while (number < frames && machine.try_send(rank, to, number, sizes[number % 7])) ++number;
    }
    for (Frame frame; machine.links[rank]->peek(frame); machine.links[rank]->consume()) {
      EXPECT_EQ(frame.header[0], received[index(frame.source)]++);
      EXPECT_TRUE(intact(frame));
    }
  }
}

TEST_P(EveryLink, FloodsBetweenAllPairsArriveWholeAndInOrder) {
  const bool is_in_a_guest = GetParam() == LinkKind::pms || std::getenv("PMS_IN_A_GUEST");
  for (const Mesh::Coordinates extents :
       is_in_a_guest ? std::vector{ring} : std::vector{std::array{1, 1, 5}, std::array{1, 2, 4}}) {
    Machine machine(extents, GetParam());
    std::vector<std::jthread> ranks;
    ranks.reserve(machine.jobs.size());
    for (const Job& job : machine.jobs) {
      ranks.emplace_back(flood_everyone, std::ref(machine), index(job.rank()),
                         is_in_a_guest ? 14 : 700);
    }
  }
}

TEST_P(EveryLink, ARankThatTakesNothingHoldsUpOnlyItsOwnFrames) {
  Machine machine(ring, GetParam());
  int accepted = 0;
  while (accepted < 10000 && machine.try_send(0, 2, accepted, 16384)) ++accepted;
  EXPECT_LT(accepted, 10000);
  ASSERT_TRUE(machine.try_send(0, 3, 77, 16384));
  const Frame frame = machine.await(3);
  EXPECT_EQ(frame.header[0], 77);
  EXPECT_TRUE(intact(frame));
}

TEST_P(EveryLink, AShortPayloadIsNeverSplitEvenWhenTheLinkIsNearlyFull) {
  Machine machine(ring, GetParam());
  int accepted = 0;
  while (accepted < 200 && machine.try_send(0, 3, accepted, 16384)) ++accepted;
  for (const int to : {0, 1, 4}) {
    ASSERT_TRUE(machine.try_send(0, to, 5, whole_payload_bytes));
    EXPECT_EQ(machine.await(to).payload.size(), whole_payload_bytes);
  }
}

TEST_P(EveryLink, AFrameStaysOnShowWhileOthersComeAndGo) {
  Machine machine(ring, GetParam());
  ASSERT_TRUE(machine.try_send(2, 0, 1, 300));
  const Frame first = machine.await(0);
  for (int number = 2; number < 20; ++number) {
    ASSERT_TRUE(machine.try_send(2, 0, number, 300));
    ASSERT_TRUE(machine.try_send(0, 2, number, 300));
    EXPECT_EQ(machine.await(2).header[0], number);
    machine.links[2]->consume();
  }
  EXPECT_TRUE(intact(first));
  EXPECT_EQ(machine.await(0).header[0], 1);
}

TEST_P(EveryLink, AFrameWakesARankThatSleeps) {
  Machine machine(ring, GetParam());
  for (const int from : {1, 3}) {
    const std::jthread sender([&] {
      std::this_thread::sleep_for(50ms);
      EXPECT_TRUE(machine.try_send(from, 0, 9, 8));
    });
    EXPECT_EQ(machine.await(0).source, WorldRank{from});
    machine.links[0]->consume();
  }
}

TEST_P(EveryLink, RanksThatLeaveGoOnForwardingForTheOthers) {
  Machine machine(ring, GetParam());
  std::vector<std::jthread> leaving;
  const auto leave = [&](int rank) {
    leaving.emplace_back([&link = *machine.links[rank]] { link.leave(); });
  };
  for (const int rank : {1, 2, 4, 5, 6}) leave(rank);
  EXPECT_TRUE(machine.try_send(0, 3, 4, 100));
  EXPECT_TRUE(intact(machine.await(3)));
  machine.links[3]->consume();
  for (const int rank : {0, 3}) leave(rank);
}

// Ranks choose their algorithms by these, and would not meet if they chose differently.
TEST_P(EveryLink, AllRanksStateTheSameCapabilities) {
  const Machine machine(ring, GetParam());
  const auto stated = [](const Link& link) {
    const Capabilities& can = link.capabilities();
    return std::tuple(can.cables, can.connects_pairs, can.has_host_per_node, can.arenas != nullptr,
                      can.peer_memory != nullptr, can.rdma != nullptr);
  };
  for (const auto& link : machine.links) EXPECT_EQ(stated(*link), stated(*machine.links[0]));
}

TEST_P(EveryLink, RanksOfOneHostAndNoOthersShareArenasAndDoorbells) {
  const Machine machine(ring, GetParam());
  const Link &one = *machine.links[2], &other = *machine.links[3], &far = *machine.links[4];
  ASSERT_EQ(one.capabilities().arenas != nullptr, one.endpoint(WorldRank{3}).shares_memory);
  if (one.capabilities().arenas == nullptr) return;
  const auto first_word = [](const Link& link, int member) -> int& {
    return *reinterpret_cast<int*>(link.capabilities().arenas->join({1, 2, 3}, member, 3, 64) + 1);
  };
  first_word(one, 0) = 77;
  EXPECT_EQ(first_word(other, 1), 77);
  EXPECT_EQ(first_word(far, 2) == 77, one.host_of(WorldRank{2}) == one.host_of(WorldRank{4}));

  const Doorbell::Ticket ticket = other.doorbell().arm();
  one.wake(WorldRank{3});
  EXPECT_NE(other.doorbell().arm(), ticket);
}

// The deadlock report counts on it.
TEST_P(EveryLink, ItRunsAsManyThreadsAsItStates) {
  const auto threads = [] {
    return std::distance(std::filesystem::directory_iterator("/proc/self/task"), {});
  };
  // A thread that has been joined may still be listed for a moment.
  std::this_thread::sleep_for(100ms);
  const auto before = threads();
  const Machine machine(ring, GetParam());
  EXPECT_EQ(threads() - before, 7 * machine.links[0]->capabilities().helper_threads);
}

}  // namespace
}  // namespace pms
