// Runs every test on all ranks together. The first failure on any rank ends the job, since the
// others would wait for it.
#include <cstdio>
#include <cstdlib>

#include "world.hpp"

namespace {

class AbortOnFailure : public testing::EmptyTestEventListener {
  void OnTestStart(const testing::TestInfo& test) override {
    name_ = std::string(test.test_suite_name()) + "." + test.name();
  }

  void OnTestPartResult(const testing::TestPartResult& result) override {
    if (!result.failed()) return;
    std::fprintf(stderr, "rank %d of %d: %s\n%s:%d: %s\n", me(), ranks(), name_.c_str(),
                 result.file_name(), result.line_number(), result.message());
    MPI_Abort(MPI_COMM_WORLD, 1);
  }

  // No test may meet the messages of the next.
  void OnTestEnd(const testing::TestInfo& /*test*/) override { MPI_Barrier(MPI_COMM_WORLD); }

  std::string name_;
};

TEST(Library, IsTheOneThatThisRunIsMeantFor) {
  const char* expected = std::getenv("PMS_EXPECTED_MPI");
  if (expected == nullptr) GTEST_SKIP() << "PMS_EXPECTED_MPI is not set";
  const std::string version = library_version();
  const bool is_ours = version.find("PMS-MPI") != std::string::npos;
  EXPECT_TRUE(is_ours ? std::string(expected) == "PMS-MPI" : version.starts_with(expected))
      << version;
}

}  // namespace

int main(int argc, char** argv) {
  int provided = 0;
  MPI_Init_thread(
      &argc, &argv,
      std::getenv("PMS_THREADS") != nullptr ? MPI_THREAD_MULTIPLE : MPI_THREAD_SERIALIZED,
      &provided);
  testing::InitGoogleTest(&argc, argv);
  testing::TestEventListeners& listeners = testing::UnitTest::GetInstance()->listeners();
  if (me() != 0) delete listeners.Release(listeners.default_result_printer());
  listeners.Append(new AbortOnFailure);
  const int status = RUN_ALL_TESTS();
  MPI_Finalize();
  return status;
}
