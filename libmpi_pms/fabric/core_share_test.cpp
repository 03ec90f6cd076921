#include "fabric/core_share.hpp"

#include <gtest/gtest.h>

#include <thread>

namespace pms {
namespace {

template <class Condition>
bool eventually(Condition condition) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(20);
  while (std::chrono::steady_clock::now() < deadline) {
    if (condition()) return true;
  }
  return false;
}

TEST(CoreShare, StopsYieldingToABusyStrangerAndStartsAgainWhenItHasGone) {
  std::jthread([] {
    cpu_set_t one{};
    CPU_SET(sched_getcpu(), &one);
    ASSERT_EQ(sched_setaffinity(0, sizeof one, &one), 0);
    CoreLogs logs{};
    const CoreShare core(logs, WorldRank{0});
    {
      const std::jthread stranger([](const std::stop_token& token) {
        while (!token.stop_requested()) {
        }
      });
      EXPECT_TRUE(eventually([&] { return !core.yield(); }));
    }
    EXPECT_TRUE(eventually([&] { return core.yield(); }));
  }).join();
}

}  // namespace
}  // namespace pms
