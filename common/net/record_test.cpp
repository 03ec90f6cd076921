#include "net/record.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <vector>

#include "net/checksum.hpp"

namespace pms {
namespace {

class Records : public testing::TestWithParam<bool> {
 protected:
  std::vector<std::byte> record(std::size_t bytes, std::uint64_t position) const {
    std::vector<std::byte> made(sizeof(RecordHeader) + bytes, filling);
    seal.seal(made, position);
    return made;
  }

  bool feed(std::span<const std::byte> bytes) {
    std::ranges::copy(bytes, reader.room().begin());
    return reader.filled(bytes.size());
  }

  static constexpr std::byte filling{0x5a};
  RecordSeal seal{Secret::random(), GetParam()};
  RecordReader reader{seal};
};
INSTANTIATE_TEST_SUITE_P(PlainOrEncrypted, Records, testing::Bool());

TEST_P(Records, ComeWholeHoweverTheStreamIsCut) {
  for (const std::size_t bytes : {0UL, 1UL, 5000UL, RecordHeader::longest_body, 9UL, 100000UL}) {
    const auto whole = record(bytes, reader.position());
    ASSERT_TRUE(feed(std::span(whole).first(whole.size() / 2)));
    EXPECT_FALSE(reader.peek());
    ASSERT_TRUE(feed(std::span(whole).subspan(whole.size() / 2)));
    EXPECT_EQ(std::ranges::count(reader.peek().value(), filling), bytes);
    reader.consume();
  }
}

TEST_P(Records, AnyFlippedBitIsFoundAtOnceAndTheRecordCanComeAgain) {
  const auto good = record(300, 0);
  for (std::size_t bit = 0; bit < 8 * good.size(); ++bit) {
    auto bad = good;
    bad[bit / 8] ^= std::byte{1} << bit % 8;
    ASSERT_FALSE(feed(bad)) << bit;
    ASSERT_EQ(reader.resume(), 0);
  }
  EXPECT_TRUE(feed(good));
}

TEST_P(Records, FitOnlyTheirOwnPlaceInTheirOwnStream) {
  const auto first = record(40, 0);
  ASSERT_TRUE(feed(first));
  EXPECT_FALSE(feed(first));
  EXPECT_EQ(reader.resume(), first.size());
  seal = RecordSeal(Secret::random(), GetParam());
  EXPECT_FALSE(feed(record(40, first.size())));
}

TEST_P(Records, ShowTheirBodyOnlyIfNotEncrypted) {
  const auto sealed = record(1000, 0);
  EXPECT_EQ(std::ranges::count(sealed, filling) >= 1000, !GetParam());
}

// Hosts with different processors must agree. The value is from xxHash's own library.
TEST(Checksum, OfALongTextIsThePublishedFunction) {
  EXPECT_EQ(xxh3(std::vector(1000, std::byte{'a'}), 0), 0xb3e7af627147db7c);
}

}  // namespace
}  // namespace pms
