#include "comm/pairings.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>
#include <string>
#include <vector>

namespace pms {
namespace {

// A letter for each request: it is s(tarted), w(ithdrawn) or only m(ade). Returns the number of the
// send that each receive gets, or '-'. The events come in the given order, the sends' first.
std::string partners_of(const std::string& sends, const std::string& receives,
                        const std::vector<std::size_t>& order) {
  Pairings pairings;
  for (std::size_t made = 0; made < receives.size(); ++made) pairings.add_receive();
  for (const std::size_t event : order) {
    const char letter = (sends + receives)[event];
    const auto state = letter == 's' ? Pairings::State::started : Pairings::State::withdrawn;
    if (letter == 'm') continue;
    event < sends.size() ? pairings.on_offer({event, state})
                         : pairings.on_receive(event - sends.size(), state);
  }
  std::string partners;
  for (std::size_t number = 0; number < receives.size(); ++number) {
    const auto partner = pairings.take_partner(number);
    partners += partner ? static_cast<char>('0' + partner->number) : '-';
  }
  return partners;
}

void expect_in_any_order(const std::string& sends, const std::string& receives,
                         const std::string& partners) {
  std::vector<std::size_t> order(sends.size() + receives.size());
  std::iota(order.begin(), order.end(), 0);
  do {
    ASSERT_EQ(partners_of(sends, receives, order), partners) << sends << " to " << receives;
  } while (std::ranges::next_permutation(order).found);
}

TEST(Pairings, FollowTheOrderOfMakingWhicheverStartsFirst) {
  expect_in_any_order("sss", "sss", "012");
  expect_in_any_order("ms", "ms", "-1");
}

TEST(Pairings, AWithdrawnRequestKeepsItsTurnAgainstAnUnusedOne) {
  expect_in_any_order("wss", "wss", "-12");
  expect_in_any_order("ms", "ws", "-1");
  expect_in_any_order("ws", "ms", "-1");
}

TEST(Pairings, AStartedRequestPassesWithdrawnOnesOver) {
  expect_in_any_order("s", "wws", "--0");
  expect_in_any_order("wws", "s", "2");
  expect_in_any_order("ws", "wws", "--1");
}

}  // namespace
}  // namespace pms
