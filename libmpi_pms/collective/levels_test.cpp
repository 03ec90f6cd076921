#include <gtest/gtest.h>

#include <algorithm>
#include <string>

#include "collective/level_sums.hpp"
#include "unit/local_messengers.hpp"

namespace pms {
namespace {

// Two ranks of the job share each host.
class SixRanks : public testing::Test {
 protected:
  // As the rank at that place sees them, in a communicator with the job's ranks in this order.
  Levels& levels_of(const std::vector<int>& order, int place) {
    std::vector<WorldRank> ranks(order.size());
    std::ranges::transform(order, ranks.begin(), [](int rank) { return WorldRank{rank}; });
    const Communicator& comm = comms.emplace_back(
        messengers[order[place]], Communicator::Members{Group(ranks), std::vector<Context>(6)});
    return *made.emplace_back(Levels::of(comm));
  }

  LocalMessengers messengers{LocalMessengers::on_hosts(6)};
  std::deque<Communicator> comms;
  std::vector<std::unique_ptr<Levels>> made;
};

TEST_F(SixRanks, SumInTheButterflysOrderOnEveryPlacement) {
  std::vector<int> order{0, 1, 2, 3, 4, 5};
  do {
    std::vector<std::string> terms{"a", "b", "c", "d", "e", "f"};
    const auto combine = [&terms](const SumByLevels::Pairs& pairs) {
      for (const auto& [left, right] : pairs) terms[right] = "(" + terms[left] + terms[right] + ")";
    };
    const Levels& first = levels_of(order, 0);
    for (int host = 0; host < 3; ++host)
      combine(SumByLevels(levels_of(order, first.leaders[host])).on_host);
    combine(SumByLevels(first).across);
    ASSERT_EQ(terms.back(), "(((ab)(cd))(ef))");
  } while (std::ranges::next_permutation(order).found);
}

TEST_F(SixRanks, OnlyTermsThatTheOrderKeepsApartCrossUncombined) {
  EXPECT_EQ(SumByLevels(levels_of({0, 1, 2, 3, 4, 5}, 0)).starts, (std::vector{0, 1, 2, 3}));
  EXPECT_EQ(SumByLevels(levels_of({0, 2, 4, 1, 3, 5}, 0)).starts, (std::vector{0, 2, 4, 6}));
}

TEST_F(SixRanks, ABroadcastComesToEachOtherHostOnce) {
  const std::vector<int> order{0, 2, 4, 1, 3, 5};
  for (int root = 0; root < 6; ++root) {
    std::vector<int> reached{root};
    int crossings = 0;
    for (std::size_t next = 0; next < reached.size(); ++next) {
      const int rank = reached[next];
      for (const int child : levels_of(order, rank).tree(root).children) {
        EXPECT_EQ(levels_of(order, child).tree(root).parent, rank);
        crossings += order[child] / 2 != order[rank] / 2 ? 1 : 0;
        reached.push_back(child);
      }
    }
    EXPECT_EQ(reached.size(), 6);
    EXPECT_EQ(crossings, 2);
  }
}

}  // namespace
}  // namespace pms
