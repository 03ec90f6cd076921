#include "message/copy_chooser.hpp"

#include <gtest/gtest.h>

#include <map>

namespace pms {
namespace {

using enum CopyMethod;
using Length = CopyChooser::Length;
// A method that is left out is one for which the receiver reports nothing.
using Costs = std::map<CopyMethod, std::pair<CopyCost, CopyCost>>;

// Returns how many of the messages went by each method.
std::map<CopyMethod, int> send(CopyChooser& chooser, int messages, const Costs& costs) {
  std::map<CopyMethod, int> uses;
  while (messages-- > 0) {
    const auto [method, is_timed, length] = chooser.next();
    ++uses[method];
    if (!is_timed || !costs.contains(method)) continue;
    if (method != single) chooser.note(method, CopyChooser::Side::writer, costs.at(method).first);
    chooser.note(method, CopyChooser::Side::reader, costs.at(method).second);
  }
  return uses;
}

const Costs near{{usual, {30, 30}}, {library, {29, 29}}, {streaming, {20, 90}}, {single, {0, 80}}};
const Costs far{{usual, {99, 99}}, {library, {90, 99}}, {streaming, {20, 90}}, {single, {0, 80}}};

TEST(CopyChooser, KeepsToTheUsualMethodUnlessAnotherIsClearlyCheaperForBothSides) {
  CopyChooser chooser(Length::cached);
  EXPECT_GT(send(chooser, 100000, near)[usual], 99600);
}

TEST(CopyChooser, FollowsTheCoresAsTheyMove) {
  CopyChooser chooser(Length::cached);
  EXPECT_GT(send(chooser, 2000, far)[single], 1600);
  EXPECT_GT(send(chooser, 100000, near)[usual], 90000);
  EXPECT_GT(send(chooser, 100000, far)[single], 90000);
}

TEST(CopyChooser, NeedsOnlyAFewOfTheLongestMessagesToDecide) {
  CopyChooser chooser(Length::uncached);
  send(chooser, 5, far);
  EXPECT_EQ(send(chooser, 30, far)[single], 30);
}

TEST(CopyChooser, TriesNoSingleCopyOfAnEagerMessage) {
  CopyChooser chooser(Length::eager);
  auto uses = send(chooser, 2000, far);
  EXPECT_EQ(uses[single], 0);
  EXPECT_GT(uses[streaming], 1600);
}

TEST(CopyChooser, DoesNotChooseAMethodThatTheSystemRefuses) {
  CopyChooser chooser(Length::cached);
  Costs costs = far;
  costs.erase(single);
  EXPECT_GT(send(chooser, 2000, costs)[streaming], 1600);
}

}  // namespace
}  // namespace pms
