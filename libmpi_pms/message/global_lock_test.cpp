#include "message/global_lock.hpp"

#include <gtest/gtest.h>

#include <thread>

namespace pms {
namespace {

constexpr int turns_each = 20000;

// Loses a count whenever two threads are in it at once.
void count_under(void (*take)(), volatile int& count) {
  for (int turn = 0; turn < turns_each; ++turn) {
    take();
    const int before = count;
    if (turn % 1000 == 0) std::this_thread::yield();
    GlobalLock::take();
    count = before + 1;
    GlobalLock::give();
    GlobalLock::give();
  }
}

int count_beside(void (*take)()) {
  volatile int count = 0;
  {
    const std::jthread other([&] { count_under(take, count); });
    count_under(GlobalLock::take, count);
  }
  return count;
}

// The lock cannot be turned off again, so this runs in a child.
TEST(GlobalLockDeathTest, ExcludesTheProgressThreadWhileItIsBiasedAndAnyThreadAfterwards) {
  const auto holds = [] {
    GlobalLock::enable();
    return count_beside(GlobalLock::take_for_progress_thread) == 2 * turns_each &&
           !GlobalLock::is_shared() && count_beside(GlobalLock::take) == 2 * turns_each &&
           GlobalLock::is_shared();
  };
  EXPECT_EXIT(std::_Exit(holds() ? 0 : 1), testing::ExitedWithCode(0), "");
}

}  // namespace
}  // namespace pms
