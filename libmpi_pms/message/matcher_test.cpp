#include "message/matcher.hpp"

#include <gtest/gtest.h>

namespace pms {
namespace {

constexpr int any = Envelope::any;

Receive receive_for(int source, int tag, Context context = {}) {
  return {.from = WorldRank{source == any ? 0 : source}, .pattern = {context, source, tag}};
}

UnexpectedMessage message_from(int source, int tag) {
  return {.from = WorldRank{source}, .header = {.envelope = {{}, source, tag}}};
}

TEST(Matcher, AMessageTakesTheOldestReceiveWhetherOrNotThatIsAWildcard) {
  Matcher matcher(3);
  std::array receives{receive_for(1, 7), receive_for(any, 7), receive_for(1, any),
                      receive_for(any, any)};
  for (Receive& receive : receives) matcher.post(receive);
  for (Receive& receive : receives)
    EXPECT_EQ(matcher.take_receive(WorldRank{1}, {{}, 1, 7}), &receive);
  EXPECT_EQ(matcher.take_receive(WorldRank{1}, {{}, 1, 7}), nullptr);
}

TEST(Matcher, AMessagePassesReceivesForAnotherSourceTagOrContext) {
  Matcher matcher(3);
  std::array receives{receive_for(2, 7), receive_for(1, 8), receive_for(any, any, Context{8}),
                      receive_for(1, 7)};
  for (Receive& receive : receives) matcher.post(receive);
  EXPECT_EQ(matcher.take_receive(WorldRank{1}, {{}, 1, 7}), &receives[3]);
  EXPECT_EQ(matcher.posted(9).size(), 3);
}

TEST(Matcher, AReceiveFindsTheOldestUnexpectedMessageThatItAccepts) {
  Matcher matcher(3);
  std::array messages{message_from(2, 5), message_from(1, 6), message_from(1, 5)};
  for (UnexpectedMessage& message : messages) matcher.add_unexpected(message);
  EXPECT_EQ(matcher.find_message(WorldRank{1}, {{}, 1, any}), &messages[1]);
  EXPECT_EQ(matcher.find_message(WorldRank{1}, {{}, 1, 5}), &messages[2]);
  EXPECT_EQ(matcher.find_message({}, {{}, any, 5}), &messages[0]);
  matcher.remove(messages[0]);
  EXPECT_EQ(matcher.find_message({}, {{}, any, 5}), &messages[2]);
}

}  // namespace
}  // namespace pms
