#include "job/job.hpp"

#include <gmock/gmock.h>
#include <unistd.h>

#include <cstdlib>

#include "base/error.hpp"

namespace pms {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

class FourRanks : public testing::Test {
 protected:
  FourRanks() {
    for (int rank = 0; rank < 4; ++rank) {
      places[rank] = {.node = Node{3 - rank}, .addresses = {Address{10}, Address{11}}, .port = 70};
    }
  }
  ~FourRanks() override { unsetenv(JobFiles::variable); }

  // As a rank does that has inherited the descriptors.
  static Job join(const JobFiles& files, int rank) {
    JobFiles inherited{Descriptor(dup(files.process_table.get())),
                       Descriptor(dup(files.link.get()))};
    setenv(JobFiles::variable, inherited.ticket(WorldRank{rank}).c_str(), 1);
    inherited.process_table.release();
    inherited.link.release();
    return Job::join();
  }

  JobPlan plan{Mesh({1, 1, 4})};
  std::array<Place, 4> places;
};

TEST_F(FourRanks, ARankLearnsItsPlaceAndItsChildrenAreNotInTheJob) {
  const Job job = join(JobFiles::create(plan, places), 1);
  EXPECT_EQ(job.size(), 4);
  EXPECT_EQ(job.name(), "rank 1 (s002)");
  EXPECT_TRUE(job.has_pmsrun());
  EXPECT_EQ(std::getenv(JobFiles::variable), nullptr);
}

TEST_F(FourRanks, OnlyOneProcessCanBeEachRank) {
  const JobFiles files = JobFiles::create(plan, places);
  join(files, 1).report(Stage::finalized);
  EXPECT_THAT([&] { join(files, 1); }, ThrowsMessage<Error>(HasSubstr("has already been rank 1")));
  EXPECT_THAT([&] { join(files, 4); }, ThrowsMessage<Error>(HasSubstr("has no rank 4")));
}

TEST_F(FourRanks, AVariableThatPmsrunDidNotSetIsNamed) {
  setenv(JobFiles::variable, "yes", 1);
  EXPECT_THAT(Job::join, ThrowsMessage<Error>(HasSubstr("PMS_JOB=yes")));
}

TEST_F(FourRanks, OnOneHostOnlyNeighboursAreCalledWithoutTheRelay) {
  plan.loopback_relay = 99;
  const Job job = join(JobFiles::create(plan, places), 0);
  EXPECT_FALSE(job.route_to(WorldRank{1}));
  EXPECT_EQ(job.endpoints_of(WorldRank{1}).size(), 2);
  EXPECT_EQ(job.endpoints_of(WorldRank{3}).front().port, 70);
  EXPECT_EQ(job.route_to(WorldRank{2}).value().first_hop.port, 99);
}

TEST(Profile, ACallThatHasNotReturnedCountsUntilTheTimeThatIsAskedFor) {
  Profile::Call call{};
  call.start(1000);
  call.stop(1300);
  call.start(2000);
  call.start(2100);
  EXPECT_EQ(call.open(), 2);
  EXPECT_EQ(call.nanoseconds(2500), 300 + 500 + 400);
}

}  // namespace
}  // namespace pms
