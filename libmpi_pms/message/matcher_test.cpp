#include "message/matcher.hpp"

#include <gtest/gtest.h>

#include <list>
#include <random>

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

TEST(Matcher, ARankWhoseMessageHasComeIsNoLongerAwaited) {
  Matcher matcher(4);
  std::array receives{receive_for(1, 7), receive_for(2, 7), receive_for(3, 7)};
  for (Receive& receive : receives) matcher.post(receive);
  EXPECT_EQ(matcher.awaited_source(), WorldRank{3});
  matcher.remove(receives[2]);
  EXPECT_EQ(matcher.awaited_source(), std::nullopt);
  matcher.remove(receives[0]);
  EXPECT_EQ(matcher.awaited_source(), WorldRank{2});
  matcher.remove(receives[1]);
  EXPECT_EQ(matcher.awaited_source(), std::nullopt);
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

// Receives and messages take turns at being far ahead, so each queue grows long and empties again.
TEST(Matcher, LongQueuesMatchAsAPlainSearchWould) {
  Matcher matcher(3);
  std::list<Receive> receives;
  std::list<UnexpectedMessage> messages;
  std::mt19937 random(1);  // NOLINT(bugprone-random-generator-seed): every run is the same.
  const auto below = [&](int limit) { return static_cast<int>(random() % limit); };
  for (int step = 0; step < 20000; ++step) {
    const bool drains = step % 2000 >= 500;
    const int source = below(3), tag = below(drains ? 20 : 60);
    if ((step / 2000 % 2 == 0) != drains) {
      const Receive receive = receive_for(below(drains ? 2 : 9) == 0 ? any : source,
                                          below(drains ? 2 : 9) == 0 ? any : tag);
      const auto first = std::ranges::find_if(messages, [&](const auto& each) {
        return receive.pattern.accepts(each.header.envelope);
      });
      ASSERT_EQ(matcher.find_message(receive.from, receive.pattern),
                first != messages.end() ? &*first : nullptr);
      if (first == messages.end()) {
        matcher.post(receives.emplace_back(receive));
      } else {
        matcher.remove(*first);
        messages.erase(first);
      }
    } else {
      const UnexpectedMessage message = message_from(source, tag);
      const auto first = std::ranges::find_if(receives, [&](const auto& each) {
        return each.pattern.accepts(message.header.envelope);
      });
      ASSERT_EQ(matcher.take_receive(message.from, message.header.envelope),
                first != receives.end() ? &*first : nullptr);
      if (first == receives.end()) {
        matcher.add_unexpected(messages.emplace_back(message));
      } else {
        receives.erase(first);
      }
    }
  }
}

}  // namespace
}  // namespace pms
