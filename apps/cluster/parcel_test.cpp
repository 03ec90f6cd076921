#include "cluster/parcel.hpp"

#include <gtest/gtest.h>
#include <unistd.h>

#include <fstream>

#include "base/error.hpp"
#include "base/shared_memory.hpp"

namespace pms {
namespace {

namespace fs = std::filesystem;
using namespace std::string_literals;

class Parcel : public testing::Test {
 protected:
  Parcel() {
    fs::create_directories(top / "inside");
    std::ofstream(top / "source") << "new";
  }
  ~Parcel() override { fs::remove_all(top); }

  void deliver(const std::vector<Item>& items, std::size_t missing_bytes = 0) {
    const Descriptor file = create_memory_file("parcel");
    pack(items, file.get());
    ASSERT_EQ(ftruncate(file.get(), file_size(file.get()) - missing_bytes), 0);
    lseek(file.get(), 0, SEEK_SET);
    unpack(file.get(), top / "inside", written);
  }

  std::string content(const std::string& name) const {
    std::string text;
    std::ifstream(top / "inside" / name) >> text;
    return text;
  }

  fs::path top = fs::path(testing::TempDir()) / formatted("parcel-{}", getpid());
  std::vector<std::string> written;
};

TEST_F(Parcel, WritesNothingOutsideItsFolder) {
  fs::create_directory_symlink(top, top / "inside/link");
  for (const std::string& name :
       {"../out"s, "a/../../out"s, (top / "out").string(), "link/out"s, ""s}) {
    EXPECT_THROW(deliver({{top / "source", name}}), Error) << name;
  }
  EXPECT_FALSE(fs::exists(top / "out"));
}

TEST_F(Parcel, KeepsWhatWasThereAndWritesThroughNoLink) {
  std::ofstream(top / "precious") << "old";
  fs::create_symlink(top / "precious", top / "inside/result");
  deliver({{top / "source", "result"}});
  EXPECT_EQ(content("result"), "new");
  EXPECT_EQ(content("result.~1~"), "old");
}

TEST_F(Parcel, LeavesNoPartOfAFileThatStopsComing) {
  EXPECT_THROW(deliver({{top / "source", "result"}}, 20), Error);
  EXPECT_TRUE(fs::is_empty(top / "inside"));
}

TEST_F(Parcel, AnUnreadableFileFailsItAfterTheOthersHaveCome) {
  EXPECT_THROW(deliver({{top / "absent", "a"}, {top / "source", "deep/b"}}), Error);
  EXPECT_EQ(written, std::vector<std::string>{"deep/b"});
  EXPECT_EQ(content("deep/b"), "new");
}

}  // namespace
}  // namespace pms
