#include "window/lock_queue.hpp"

#include <gmock/gmock.h>

namespace pms {
namespace {

using enum LockMode;
using testing::ElementsAre;
using testing::IsEmpty;

class AWindowLock : public testing::Test {
 protected:
  std::vector<std::uint32_t> memory = std::vector<std::uint32_t>(LockQueue::bytes_for(5));
  LockQueue& lock = *reinterpret_cast<LockQueue*>(memory.data());
};

TEST_F(AWindowLock, GoesToExclusiveOriginsInTheOrderInWhichTheyAsked) {
  EXPECT_TRUE(lock.request(3, exclusive));
  EXPECT_FALSE(lock.request(4, exclusive));
  EXPECT_FALSE(lock.request(1, exclusive));
  EXPECT_THAT(lock.release(), ElementsAre(4));
  EXPECT_FALSE(lock.request(3, exclusive));
  EXPECT_THAT(lock.release(), ElementsAre(1));
  EXPECT_THAT(lock.release(), ElementsAre(3));
  EXPECT_THAT(lock.release(), IsEmpty());
}

TEST_F(AWindowLock, KeepsNewSharersBehindAnExclusiveRequestUntilTheyInsist) {
  EXPECT_TRUE(lock.request(0, shared));
  EXPECT_FALSE(lock.request(1, exclusive));
  EXPECT_FALSE(lock.request(2, shared));
  EXPECT_FALSE(lock.insist(1));
  EXPECT_TRUE(lock.insist(2));
  EXPECT_FALSE(lock.insist(2));
  EXPECT_THAT(lock.release(), IsEmpty());
  EXPECT_THAT(lock.release(), ElementsAre(1));
}

TEST_F(AWindowLock, LetsAllWaitingSharersInTogether) {
  EXPECT_TRUE(lock.request(0, exclusive));
  EXPECT_FALSE(lock.request(1, shared));
  EXPECT_FALSE(lock.request(2, exclusive));
  EXPECT_FALSE(lock.request(3, shared));
  EXPECT_FALSE(lock.insist(3));
  EXPECT_THAT(lock.release(), ElementsAre(1, 3));
  EXPECT_THAT(lock.release(), IsEmpty());
  EXPECT_THAT(lock.release(), ElementsAre(2));
}

}  // namespace
}  // namespace pms
