#include "datatype/overlap.hpp"

#include <gtest/gtest.h>

#include <random>

namespace pms {
namespace {

Overlap overlap_between(const Buffer& one, const Buffer& other) {
  return overlap_of({&one, 1}, {&other, 1});
}

TEST(Overlap, IsFoundExactlyWhereWritingOneBufferChangesTheOther) {
  std::mt19937 random(1);  // NOLINT(bugprone-random-generator-seed)
  const auto from = [&](int least, int most) {
    return std::uniform_int_distribution(least, most)(random);
  };
  const auto any_type = [&] {
    DatatypePtr type = Datatype::basic(from(1, 3), 1);
    for (int depth = from(0, 2); depth != 0; --depth)
      type = Datatype::vector(from(1, 3), from(1, 2), from(-40, 40), type);
    return type;
  };
  std::array<int, 2> seen{};
  for (int round = 0; round < 3000; ++round) {
    const DatatypePtr first = any_type(), second = round % 2 == 0 ? first : any_type();
    const int count = from(0, 2);
    // The second distance meets what has been remembered of the first.
    for (const int distance : {from(-30, 30), from(-30, 30)}) {
      std::vector<std::byte> memory(8192);
      const Buffer written(&memory[4096], count, *first),
          read(&memory[4096 + distance], 1, *second);
      written.unpack(0, std::vector(written.bytes(), std::byte{1}));
      std::vector<std::byte> found(read.bytes());
      read.pack(0, found);
      const bool changes = std::ranges::count(found, std::byte{1}) != 0;
      ASSERT_EQ(overlap_between(written, read), changes ? Overlap::certain : Overlap::none);
      ++seen[changes ? 1 : 0];
    }
  }
  EXPECT_GT(std::ranges::min(seen), 300);
}

TEST(Overlap, OfVeryManyPiecesIsRuledOutOnlyByTheirStride) {
  const DatatypePtr even = Datatype::vector(1 << 21, 1, 2, Datatype::basic(1, 1));
  const std::vector<std::byte> memory(1 << 22);
  const Buffer first(memory.data(), 1, *even);
  EXPECT_EQ(overlap_between(first, {&memory[1], 1, *even}), Overlap::none);
  EXPECT_EQ(overlap_between(first, {&memory[1], 1}), Overlap::possible);
}

}  // namespace
}  // namespace pms
