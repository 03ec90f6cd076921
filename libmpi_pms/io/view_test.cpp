#include "io/view.hpp"

#include <gtest/gtest.h>

#include "base/error.hpp"

namespace pms {
namespace {

const DatatypePtr word = Datatype::basic(4, 4);

// Bytes 0 to 3 and 12 to 15 of every 16, from offset 100.
View comb() { return {100, *Datatype::vector(2, 1, 12, word)}; }

std::string listed(const std::vector<Extent>& extents) {
  std::string text;
  for (const Extent& extent : extents) text += formatted("{}+{} ", extent.offset, extent.bytes);
  return text;
}

TEST(View, AnAccessMayStartAndEndInsideAPieceAndPiecesThatTouchAreJoined) {
  EXPECT_EQ(listed(comb().extents(2, 13)), "102+2 112+8 128+3 ");
}

TEST(View, ATileWithoutHolesGivesOneExtent) {
  EXPECT_EQ(listed(View(8, *word).extents(4, 1L << 40)), "12+1099511627776 ");
}

TEST(View, AnOffsetInAHoleHasThePositionOfTheNextByteThatIsSeen) {
  const View view = comb();
  for (std::int64_t position = 0; position < 40; ++position)
    EXPECT_EQ(view.position_at(view.offset_of(position)), position);
  EXPECT_EQ(view.position_at(107), 4);
  EXPECT_EQ(view.position_at(0), 0);
}

TEST(View, DisplacementsThatFallAndOffsetsThatOverflowAreRefused) {
  EXPECT_THROW(View(0, *Datatype::Builder().add(8, 1, word).add(0, 1, word).finish()), Error);
  EXPECT_THROW(comb().extents(end_of_data - 8, 4), Error);
}

}  // namespace
}  // namespace pms
