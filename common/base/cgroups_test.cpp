#include "base/cgroups.hpp"

#include <gtest/gtest.h>
#include <sys/sysinfo.h>
#include <unistd.h>

#include <fstream>

namespace pms {
namespace {

class MemoryOfCgroups : public testing::Test {
 protected:
  ~MemoryOfCgroups() override { std::filesystem::remove_all(root_); }

  void write(const char* name, const char* text) const {
    std::filesystem::create_directories((root_ / name).parent_path());
    std::ofstream(root_ / name) << text;
  }
  MemoryLimit limit() const { return MemoryLimit::of_this_process(root_); }

 private:
  std::filesystem::path root_ = testing::TempDir() + "pms-memory-" + std::to_string(getpid());
};

TEST_F(MemoryOfCgroups, IsTheTightestOnTheWayToTheRoot) {
  write("proc/self/cgroup", "0::/job/step/task\n");
  write("sys/fs/cgroup/job/step/task/memory.max", "max\n");
  write("sys/fs/cgroup/job/step/memory.max", "8192\n");
  write("sys/fs/cgroup/job/memory.max", "4096\n");
  write("sys/fs/cgroup/job/memory.swap.max", "0\n");
  EXPECT_EQ(limit().describe(), "the cgroup allows 4096 bytes of memory and swap");
}

TEST_F(MemoryOfCgroups, IsFoundInAVersionOneContainer) {
  write("proc/self/cgroup", "5:cpuset:/docker/1\n4:memory:/docker/1\n");
  write("sys/fs/cgroup/memory/memory.limit_in_bytes", "4096\n");
  write("sys/fs/cgroup/memory/memory.memsw.limit_in_bytes", "4096\n");
  EXPECT_EQ(limit().bytes, 4096);
}

TEST_F(MemoryOfCgroups, IsTheHostsWithoutALimit) {
  write("proc/self/cgroup", "4:memory:/\n");
  write("sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n");
  struct sysinfo host{};
  sysinfo(&host);
  EXPECT_EQ(limit().bytes, (host.totalram + host.totalswap) * host.mem_unit);
  EXPECT_EQ(limit().cgroup, 0);
}

}  // namespace
}  // namespace pms
