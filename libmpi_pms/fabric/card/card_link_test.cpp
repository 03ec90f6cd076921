// Whole links, with their threads, while cables are pulled out and put back.
#include "card/card_link.hpp"

#include <gtest/gtest.h>

#include <cstdlib>
#include <fstream>
#include <random>

#include "libpms/emulator.hpp"
#include "unit/local_jobs.hpp"

namespace pms {
namespace {

using namespace std::chrono_literals;
using enum Direction;

class CutCables : public testing::TestWithParam<LinkKind> {
 protected:
  using Clock = std::chrono::steady_clock;

  CutCables() : jobs(local_jobs({mesh, GetParam()})) {
    setenv("PMS_OUTAGE_TIMEOUT", "60", 1);
    if (GetParam() == LinkKind::emu) emulator.emplace(jobs[0].link_file(), mesh);
    for (const Job& job : jobs) links.emplace_back(job, Card::open(job));
  }
  ~CutCables() override { unsetenv("PMS_OUTAGE_TIMEOUT"); }

  static void set_switch(int node, Direction port, const char* name, bool on) {
    std::ofstream file(
        formatted("/sys/kernel/debug/pms_sim/pms{}/{}", 6 * node + index(port), name));
    EXPECT_TRUE(file << on << std::flush);
  }

  void unplug(int node, Direction port, bool unplugged) {
    if (emulator) return emulator->unplug(Node{node}, port, unplugged);
    set_switch(node, port, "unplugged", unplugged);
  }

  bool send(int from, int to, std::size_t bytes) {
    const std::span<std::byte> room = links[from].reserve(WorldRank{to}, bytes);
    if (room.data() == nullptr) return false;
    const std::uint64_t number = sent[from][to]++;
    std::memset(room.data(), static_cast<int>(number), room.size());
    links[from].commit({number, room.size()});
    return true;
  }

  void receive(int rank) {
    for (Frame frame; links[rank].peek(frame); links[rank].consume()) {
      const std::uint64_t number = received[index(frame.source)][rank]++;
      ASSERT_EQ(frame.header[0], number);
      const std::string due(frame.header[1], static_cast<char>(number));
      const auto* text = reinterpret_cast<const char*>(frame.payload.data());
      ASSERT_TRUE(std::string_view(text, frame.payload.size()) == due);
    }
  }

  // Waits until all that was sent has come.
  bool arrives_within(Clock::duration limit) {
    for (const auto end = Clock::now() + limit;; std::this_thread::sleep_for(1ms)) {
      const bool is_late = Clock::now() > end;
      for (int rank = 0; rank < nodes; ++rank) receive(rank);
      if (sent == received || is_late) return sent == received;
    }
  }

  // While node 0 has only one cable, all its frames must take that.
  bool uses_the_cable_again() {
    for (const Direction port : {plus_y, minus_y, minus_z}) unplug(0, port, true);
    const bool has_arrived = send(0, 1, 100) && arrives_within(50s);
    for (const Direction port : {plus_y, minus_y, minus_z}) unplug(0, port, false);
    return has_arrived;
  }

  void leave_all() {
    std::vector<std::jthread> ranks;
    ranks.reserve(links.size());
    for (CardLink& link : links) ranks.emplace_back([&link] { link.leave(); });
  }

  static constexpr int nodes = 6;
  const Mesh mesh{{1, 2, 3}};
  std::deque<Job> jobs;
  std::optional<Emulator> emulator;
  std::deque<CardLink> links;
  std::array<std::array<std::uint64_t, nodes>, nodes> sent{}, received{};
};

INSTANTIATE_TEST_SUITE_P(, CutCables, testing::Values(LinkKind::emu));
// kernel/tests runs these in a guest whose simulated cards form the mesh.
INSTANTIATE_TEST_SUITE_P(DISABLED_Driver, CutCables, testing::Values(LinkKind::pms));

TEST_P(CutCables, AFrameGoesRoundWithinFiveSecondsAndTheCableIsUsedAgain) {
  unplug(0, plus_z, true);
  ASSERT_TRUE(send(0, 1, 100));
  EXPECT_TRUE(arrives_within(5s));
  unplug(0, plus_z, false);
  EXPECT_TRUE(uses_the_cable_again());
}

TEST_P(CutCables, ANodeThatWasCutOffGetsItsFramesWhenOneCableIsBack) {
  for (const Direction port : {plus_y, minus_y, plus_z, minus_z}) unplug(4, port, true);
  for (int rank = 0; rank < nodes; ++rank) ASSERT_TRUE(send(rank, 4, 100) && send(4, rank, 100));
  EXPECT_FALSE(arrives_within(emulator ? 100ms : 1500ms));
  unplug(4, plus_z, false);
  EXPECT_TRUE(arrives_within(60s));
  for (const Direction port : {plus_y, minus_y, minus_z}) unplug(4, port, false);
  leave_all();
}

// The driver overlooks a short cut, so its cuts are fewer and longer.
TEST_P(CutCables, NothingIsLostInASoakOfRandomCuts) {
  const unsigned changes = emulator ? 200 : 40;
  const auto pause = emulator ? 5ms : 150ms;
  // Two generators, so that the cuts do not depend on the speed of the traffic.
  std::mt19937 random(changes);
  std::mt19937 traffic(changes + 1);
  std::deque<std::pair<int, Direction>> out;
  for (unsigned change = 0; change < changes; ++change) {
    out.emplace_back(random() % nodes, directions[2 + random() % 4]);
    unplug(out.back().first, out.back().second, true);
    for (const std::size_t most = random() % 12; out.size() > most + 2; out.pop_front())
      unplug(out.front().first, out.front().second, false);
    for (const auto end = Clock::now() + pause; Clock::now() < end;) {
      const int rank = static_cast<int>(traffic() % nodes);
      send(rank, static_cast<int>(traffic() % nodes), traffic() % (1U << traffic() % 17));
      receive(rank);
    }
  }
  for (const auto& [node, port] : out) unplug(node, port, false);
  EXPECT_TRUE(arrives_within(60s));
  leave_all();
}

class StuckCables : public CutCables {};
INSTANTIATE_TEST_SUITE_P(DISABLED_Driver, StuckCables, testing::Values(LinkKind::pms));

TEST_P(StuckCables, AFrameGoesRoundWithinFiveSecondsAndTheCableIsUsedAgain) {
  set_switch(1, minus_z, "stuck", true);
  ASSERT_TRUE(send(0, 1, 100));
  EXPECT_TRUE(arrives_within(5s));
  set_switch(1, minus_z, "stuck", false);
  EXPECT_TRUE(uses_the_cable_again());
}

}  // namespace
}  // namespace pms
