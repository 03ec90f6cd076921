// One suite for every link.
#include "fabric/link.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cstring>
#include <thread>

#include "job/local_jobs.hpp"
#include "libpms/emulator.hpp"

namespace pms {
namespace {

struct Machine {
  Machine(Mesh::Coordinates extents, LinkKind kind) : jobs(local_jobs({Mesh(extents), kind})) {
    for (const Job& job : jobs) links.push_back(Link::open(job));
  }

  // The payload repeats the low byte of `number`.
  bool try_send(int from, int to, std::uint64_t number, std::size_t bytes) {
    const std::span<std::byte> room = links[from]->reserve(WorldRank{to}, bytes);
    if (room.data() == nullptr) return false;
    std::fill(room.begin(), room.end(), static_cast<std::byte>(number));
    links[from]->commit({number, room.size(), 0});
    return true;
  }

  Frame await(int rank) {
    Frame frame;
    while (!links[rank]->peek(frame)) links[rank]->sleep_unless([] { return false; }, false);
    return frame;
  }

  std::deque<Job> jobs;
  std::vector<std::unique_ptr<Link>> links;
};

bool intact(const Frame& frame) {
  const auto filling = static_cast<std::byte>(frame.header[0]);
  return frame.payload.size() == frame.header[1] &&
         std::count(frame.payload.begin(), frame.payload.end(), filling) ==
             std::ssize(frame.payload);
}

class EveryLink : public testing::TestWithParam<LinkKind> {};
INSTANTIATE_TEST_SUITE_P(, EveryLink, testing::Values(LinkKind::shm, LinkKind::emu, LinkKind::tcp));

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
  for (const Mesh::Coordinates extents : {std::array{1, 1, 5}, std::array{1, 2, 4}}) {
    Machine machine(extents, GetParam());
    std::vector<std::jthread> ranks;
    for (const Job& job : machine.jobs) {
      ranks.emplace_back(flood_everyone, std::ref(machine), index(job.rank()), 700);
    }
  }
}

TEST_P(EveryLink, ARankThatTakesNothingHoldsUpOnlyItsOwnFrames) {
  Machine machine({1, 1, 7}, GetParam());
  int accepted = 0;
  while (accepted < 10000 && machine.try_send(0, 2, accepted, 16384)) ++accepted;
  EXPECT_LT(accepted, 10000);
  ASSERT_TRUE(machine.try_send(0, 3, 77, 16384));
  const Frame frame = machine.await(3);
  EXPECT_EQ(frame.header[0], 77);
  EXPECT_TRUE(intact(frame));
}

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
