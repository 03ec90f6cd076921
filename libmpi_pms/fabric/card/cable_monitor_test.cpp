// The limits on waiting, with a clock that the tests set.
#include "card/cable_monitor.hpp"

#include <gmock/gmock.h>

#include <cerrno>
#include <cstdlib>

#include "base/error.hpp"
#include "libpms/emulated_card.hpp"
#include "unit/local_jobs.hpp"

namespace pms::torus {
namespace {

using namespace std::chrono_literals;
using testing::HasSubstr;
using testing::ThrowsMessage;
using enum Direction;

// Node 0 of a ring, with no launcher. The other nodes have not opened their cards.
struct MonitoredNode {
  explicit MonitoredNode(const char* shape)
      : jobs(local_jobs({Mesh::parse(shape), LinkKind::emu})),
        emulator(jobs[0].link_file(), jobs[0].mesh()),
        card(jobs[0]),
        router(jobs[0].mesh(), Node{0}),
        monitor(jobs[0], card, router) {}

  void unplug(Direction port, bool unplugged = true) {
    emulator.unplug(Node{0}, port, unplugged);
    monitor.note(card.events());
  }

  // Gives this node what `other` has for it.
  void hear(Router& other, Direction from) {
    while (const auto departure = other.next_departure()) {
      if (departure->direction == opposite(from)) router.accept(from, departure->packet);
      other.departed(departure->direction);
      other.confirm();
    }
  }

  // In a ring of four, nodes 2 and 3 are then out of reach, though they still have each other.
  void halve_the_ring() {
    Router neighbour(jobs[0].mesh(), Node{1});
    neighbour.port_failed(plus_z, ETIMEDOUT);
    hear(neighbour, plus_z);
    unplug(minus_z);
  }

  void tend_after(std::chrono::milliseconds time) { monitor.tend(start + time); }

  std::deque<Job> jobs;
  Emulator emulator;
  EmulatedCard card;
  Router router;
  CableMonitor monitor;
  CableMonitor::Clock::time_point start = CableMonitor::Clock::now() + 1min;
};

class CableMonitorTest : public testing::Test {
 protected:
  CableMonitorTest() { unsetenv(variable); }
  ~CableMonitorTest() override { unsetenv(variable); }
  static constexpr const char* variable = "PMS_OUTAGE_TIMEOUT";
};

TEST_F(CableMonitorTest, WithNoPathLeftItWaitsTwoMinutesAndNamesTheCables) {
  MonitoredNode node("4");
  node.halve_the_ring();
  for (const auto time : {0s, 119s}) node.tend_after(time);
  EXPECT_THAT([&] { node.tend_after(120s); },
              ThrowsMessage<Error>(
                  testing::AllOf(HasSubstr("no path has led to s002 and 1 more for 120 s"),
                                 HasSubstr("from s000 to s003 (direction 5, -z) is unplugged"),
                                 HasSubstr("from s001 to s002 (direction 4, +z) has stopped"))));
}

TEST_F(CableMonitorTest, WhileAPathIsLeftItWaitsForEver) {
  MonitoredNode node("4");
  node.unplug(plus_z);
  for (const auto time : {0h, 1000h}) EXPECT_NO_THROW(node.tend_after(time));
}

TEST_F(CableMonitorTest, WithNoLauncherANodeWithNoCarrierCountsAsDeadAfterTenSeconds) {
  MonitoredNode node("2");
  for (const Direction port : {plus_z, minus_z}) node.unplug(port);
  for (const auto time : {0s, 9s}) node.tend_after(time);
  EXPECT_THAT([&] { node.tend_after(10s); }, ThrowsMessage<Error>(HasSubstr("to s001 for 10 s")));
}

TEST_F(CableMonitorTest, SoDoesAFarNodeThatAllItsNeighboursHaveLost) {
  MonitoredNode node("4");
  for (const auto& [number, way] : {std::pair(1, plus_z), {3, minus_z}}) {
    Router neighbour(node.jobs[0].mesh(), Node{number});
    neighbour.port_failed(way, ENOLINK);
    node.hear(neighbour, way);
  }
  node.tend_after(0s);
  EXPECT_THAT([&] { node.tend_after(10s); }, ThrowsMessage<Error>(HasSubstr("to s002 for 10 s")));
}

TEST_F(CableMonitorTest, TheUsersLimitHoldsAndBeginsAnewWithEachOutage) {
  setenv(variable, "300", 1);
  MonitoredNode node("2");
  const EmulatedCard neighbour(node.jobs[1]);
  for (const Direction port : {plus_z, minus_z}) node.unplug(port);
  node.tend_after(0s);
  node.unplug(plus_z, false);
  node.tend_after(299s);
  ASSERT_TRUE(node.card.offer(plus_z, node.router.next_departure()->packet));
  node.router.departed(plus_z);
  node.monitor.note(node.card.events());
  node.tend_after(301s);
  node.unplug(plus_z);
  for (const auto time : {302s, 601s}) node.tend_after(time);
  EXPECT_THAT([&] { node.tend_after(602s); }, ThrowsMessage<Error>(HasSubstr("for 300 s")));
}

TEST_F(CableMonitorTest, ALimitThatIsNoNumberIsNamed) {
  setenv(variable, "long", 1);
  EXPECT_THAT([] { const MonitoredNode node("2"); },
              ThrowsMessage<Error>(HasSubstr("PMS_OUTAGE_TIMEOUT=long")));
}

TEST_F(CableMonitorTest, AProbeThatNobodyTakesDoesNotKeepTheWriteBuffer) {
  MonitoredNode node("2");
  for (const bool unplugged : {true, false}) node.unplug(plus_z, unplugged);
  node.tend_after(0s);
  ASSERT_TRUE(node.card.offer(plus_z, node.router.next_departure()->packet));
  node.router.departed(plus_z);
  node.tend_after(100ms);
  EXPECT_EQ(node.card.events(), 0);
  node.tend_after(1s);
  EXPECT_EQ(node.card.events(), write_buffer_empty);
  EXPECT_TRUE(node.router.routes().is_dead(plus_z));
}

TEST_F(CableMonitorTest, ANodeThatIsCutOffWhenAllAreLeavingGoesWithoutAnError) {
  MonitoredNode node("2");
  node.router.leave();
  EXPECT_FALSE(node.monitor.may_go(node.start + 1000h));
  Router neighbour(node.jobs[0].mesh(), Node{1});
  neighbour.leave();
  for (const Direction port : {plus_z, minus_z}) node.unplug(port);
  node.hear(neighbour, minus_z);
  for (const auto time : {0s, 119s, 121s}) {
    node.tend_after(time);
    EXPECT_EQ(node.monitor.may_go(node.start + time), time > 120s);
  }
}

}  // namespace
}  // namespace pms::torus
