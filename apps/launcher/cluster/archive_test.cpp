#include "cluster/archive.hpp"

#include <gtest/gtest.h>
#include <unistd.h>

#include <fstream>

#include "base/error.hpp"
#include "base/shared_memory.hpp"

namespace pms {
namespace {

namespace fs = std::filesystem;
using namespace std::string_literals;

class Archive : public testing::Test {
 protected:
  Archive() {
    fs::create_directories(top / "inside");
    std::ofstream(top / "source") << "new";
  }
  ~Archive() override { fs::remove_all(top); }

  void deliver(const std::vector<Item>& items, std::size_t missing_bytes = 0) {
    const Descriptor file = create_memory_file("archive");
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

  fs::path top = fs::path(testing::TempDir()) / formatted("archive-{}", getpid());
  std::vector<std::string> written;
};

TEST_F(Archive, WritesNothingOutsideItsFolder) {
  fs::create_directory_symlink(top, top / "inside/link");
  for (const std::string& name :
       {"../out"s, "a/../../out"s, (top / "out").string(), "link/out"s, ""s}) {
    EXPECT_THROW(deliver({{top / "source", name}}), Error) << name;
  }
  EXPECT_FALSE(fs::exists(top / "out"));
}

TEST_F(Archive, WritesThroughNoLinkThatItHasBrought) {
  fs::create_directory_symlink(top, top / "link");
  EXPECT_THROW(deliver({{top / "link", "a", true}, {top / "source", "a/out"}}), Error);
  EXPECT_THROW(deliver({{top / "inside", "a"}}), Error);
  EXPECT_TRUE(fs::is_symlink(top / "inside/a"));
  EXPECT_FALSE(fs::exists(top / "out"));
}

TEST_F(Archive, KeepsWhatWasThereAndWritesThroughNoLink) {
  std::ofstream(top / "precious") << "old";
  fs::create_symlink(top / "precious", top / "inside/result");
  deliver({{top / "source", "result"}});
  EXPECT_EQ(content("result"), "new");
  EXPECT_EQ(content("result.~1~"), "old");
}

TEST_F(Archive, LeavesNoPartOfAFileThatStopsComing) {
  EXPECT_THROW(deliver({{top / "source", "result"}}, 20), Error);
  EXPECT_TRUE(fs::is_empty(top / "inside"));
}

TEST_F(Archive, AnUnreadableFileFailsItAfterTheOthersHaveCome) {
  EXPECT_THROW(deliver({{top / "absent", "a"}, {top / "source", "deep/b"}}), Error);
  EXPECT_EQ(written, std::vector<std::string>{"deep/b"});
  EXPECT_EQ(content("deep/b"), "new");
}

TEST_F(Archive, NoCutOfTheStreamPassesForItsEnd) {
  for (std::size_t missing = 512; missing <= 3072; missing += 512)
    EXPECT_THROW(deliver({{top / "source", "a"}, {top / "source", "b"}}, missing), Error)
        << missing;
  EXPECT_FALSE(fs::exists(top / "inside/b"));
}

TEST_F(Archive, CarriesAnyNameAndSizeAndTheMode) {
  const std::string name = std::string(200, 'd') + "/\xff\n\\" + std::string(200, 'f');
  for (const std::size_t size : {0, 511, 65536, 65537, 300000}) {
    std::ofstream(top / "source") << std::string(size, 'x');
    fs::permissions(top / "source", fs::perms::owner_all);
    deliver({{top / "source", name}});
    EXPECT_EQ(content(name), std::string(size, 'x'));
    EXPECT_EQ(fs::status(top / "inside" / name).permissions(), fs::perms::owner_all);
  }
}

TEST_F(Archive, CarriesNothingAndFilesThatDoNotKnowTheirSize) {
  deliver({});
  EXPECT_TRUE(written.empty());
  deliver({{"/proc/version", "version"}});
  EXPECT_EQ(content("version"), "Linux");
}

}  // namespace
}  // namespace pms
