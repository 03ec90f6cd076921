// What one link promises beyond the contract.
#include <gtest/gtest.h>

#include <cstring>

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
