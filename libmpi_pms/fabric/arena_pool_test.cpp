#include "fabric/arena_pool.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <span>
#include <vector>

namespace pms {
namespace {

class Arenas : public testing::Test {
 protected:
  static constexpr std::size_t bytes = 100'000;

  ArenaPool::Record* join(std::uint32_t number, int member) const {
    return pool.join({7, 7, number}, member, 3, bytes);
  }

  Descriptor file = create_memory_file("test");
  SharedMemory memory{file.get(), ArenaPool::bytes_for(3)};
  ArenaPool pool{memory.at<std::byte>(0), 3};
};

TEST_F(Arenas, MembersFindTheSameOneAndTheSameParts) {
  ArenaPool::Record* first = join(1, 2);
  std::byte* ring = pool.part(*first, ArenaPool::Part::ring, page_size);
  pool.leave(*first);
  EXPECT_NE(join(2, 2), first);
  EXPECT_EQ(join(1, 0), first);
  EXPECT_EQ(pool.part(*first, ArenaPool::Part::ring, page_size), ring);
  EXPECT_NE(pool.part(*first, ArenaPool::Part::scan, page_size), ring);
}

TEST_F(Arenas, OneThatAllHaveLeftComesBackAsZeros) {
  ArenaPool::Record* first = join(1, 0);
  const std::span data(reinterpret_cast<char*>(first + 1), bytes);
  std::ranges::fill(data, 'x');
  for (const int member : {1, 2}) pool.leave(*join(1, member));
  pool.leave(*first);
  EXPECT_EQ(join(2, 1), first);
  EXPECT_EQ(std::ranges::count(data, 0), bytes);
}

TEST_F(Arenas, AllMembersAreRefusedEvenIfRoomIsMadeMeanwhile) {
  std::vector<ArenaPool::Record*> made;
  while (ArenaPool::Record* arena = join(made.size(), 0)) made.push_back(arena);
  const std::uint32_t refused = made.size();
  pool.leave(*made.front());
  for (const int member : {1, 2}) pool.leave(*join(0, member));
  for (const int member : {2, 1}) EXPECT_EQ(join(refused, member), nullptr);
  EXPECT_EQ(join(refused + 1, 1), made.front());
}

TEST_F(Arenas, APartThatWasRefusedStaysSo) {
  ArenaPool::Record* arena = join(1, 0);
  EXPECT_EQ(pool.part(*arena, ArenaPool::Part::exchange, ArenaPool::bytes_for(3)), nullptr);
  EXPECT_EQ(pool.part(*arena, ArenaPool::Part::exchange, page_size), nullptr);
}

}  // namespace
}  // namespace pms
