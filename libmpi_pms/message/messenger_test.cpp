#include "message/messenger.hpp"

#include <gtest/gtest.h>

#include "base/error.hpp"
#include "unit/local_messengers.hpp"

namespace pms {
namespace {

class TwoRanks : public testing::Test {
 protected:
  // From rank 0 to rank 1.
  Send& send(const std::string& text, int tag = 0, bool synchronous = false) {
    Send& started = sends.emplace_back(
        Send{{text.data(), text.size()}, WorldRank{1}, {{}, 0, tag}, nullptr, synchronous});
    ranks[0].start(started);
    ranks.settle();
    return started;
  }

  std::string receive(std::size_t bytes, int tag = Envelope::any) {
    std::string text(bytes, '-');
    last = {{text.data(), text.size()}, WorldRank{0}, {{}, 0, tag}};
    ranks[1].start(last);
    ranks.settle();
    ranks[1].cancel(last);
    return text;
  }

  LocalMessengers ranks{2};
  std::deque<Send> sends;
  Receive last;
  const std::string short_text = "short";
  const std::string longest_eager = std::string(longest_burst, 'e');
  const std::string long_text = std::string(longest_burst + 1, 'r');
};

TEST_F(TwoRanks, AnEagerSendIsDoneBeforeItsReceiveIsPosted) {
  EXPECT_TRUE(send(longest_eager).done);
  EXPECT_EQ(receive(longest_eager.size()), longest_eager);
}

TEST_F(TwoRanks, LongAndSynchronousSendsWaitForTheirReceives) {
  const Send &first = send(long_text), &second = send(short_text, 0, true);
  EXPECT_FALSE(first.done || second.done);
  EXPECT_EQ(receive(long_text.size()), long_text);
  EXPECT_TRUE(first.done && !second.done);
  EXPECT_EQ(receive(5), short_text);
  EXPECT_TRUE(second.done);
}

TEST_F(TwoRanks, LongMessagesStayWholeThroughTheTrialsOfEveryWayToCopy) {
  for (const auto& [bytes, messages] :
       {std::pair{70001UL, 300}, {longest_burst + 77, 300}, {2048 * 1024UL + 5, 12}}) {
    for (int number = 0; number < messages; ++number) {
      std::string text(bytes, static_cast<char>(number)), room(bytes, '-');
      for (std::size_t place = 0; place < bytes; place += 61)
        text[place] = static_cast<char>(place);
      last = {{room.data(), bytes}, WorldRank{0}, {{}, 0, 0}};
      ranks[1].start(last);
      ASSERT_TRUE(send(text).done && last.done && room == text) << number;
    }
  }
}

TEST_F(TwoRanks, InALongExchangeARankWritesOneBlockAtATimeWhileItHasSomeToRead) {
  const std::string text(4 * longest_burst, 'x');
  std::array rooms{std::string(text.size(), '-'), std::string(text.size(), '-')};
  std::array<Receive, 2> receives;
  for (const int rank : {0, 1}) {
    const WorldRank other{1 - rank};
    receives[rank] = {{rooms[rank].data(), text.size()}, other, {{}, 1 - rank, 0}};
    ranks[rank].start(receives[rank]);
    ranks[rank].start(sends.emplace_back(Send{{text.data(), text.size()}, other, {{}, rank, 0}}));
  }
  for (const int rank : {0, 1}) ranks[rank].catch_up();
  ASSERT_TRUE(ranks[0].poll([this] { return sends[0].position != 0; }));
  EXPECT_LT(8 * sends[0].position, sends[1].position);
  ranks.settle();
  EXPECT_TRUE(rooms[0] == text && rooms[1] == text);
}

TEST_F(TwoRanks, AnEagerMessageDoesNotOvertakeARendezvous) {
  send(long_text, 1);
  send(short_text, 2);
  receive(long_text.size());
  EXPECT_EQ(last.match.tag, 1);
}

TEST_F(TwoRanks, CreditBoundsUnexpectedDataAndComesBackAndAnyOrderStillWorks) {
  const std::size_t fitting = CreditLimits(2).window / CreditLimits::cost(longest_burst);
  for (std::size_t tag = 0; tag < fitting; ++tag) ASSERT_TRUE(send(longest_eager, tag).done);
  const Send& excess = send(longest_eager, fitting);
  EXPECT_FALSE(excess.done);
  EXPECT_EQ(receive(longest_burst, fitting), longest_eager);
  EXPECT_TRUE(excess.done);
  for (std::size_t count = 0; count < fitting; ++count) receive(longest_burst);
  EXPECT_TRUE(send(longest_eager).done);
}

TEST_F(TwoRanks, WhatDoesNotFitIsCountedAndDropped) {
  for (const std::string* text : {&short_text, &long_text}) {
    const Send& sent = send(*text);
    EXPECT_EQ(receive(3), text->substr(0, 3));
    EXPECT_TRUE(sent.done && last.truncated());
    EXPECT_EQ(last.match.bytes, text->size());
  }
}

TEST_F(TwoRanks, ASendCanBeCancelledUntilAReceiveHasMatchedIt) {
  for (const std::string* text : {&short_text, &long_text}) {
    Send& unmatched = send(*text);
    ranks[0].cancel(unmatched);
    ranks.settle();
    EXPECT_TRUE(unmatched.done && unmatched.cancelled);
    EXPECT_EQ(receive(1), "-");

    Send& matched = send(*text);
    receive(text->size());
    ranks[0].cancel(matched);
    ranks.settle();
    EXPECT_TRUE(matched.done && !matched.cancelled);
  }
}

TEST_F(TwoRanks, AHigherLayersFramesReachItsHandlerInOrderEvenPastAFullLink) {
  constexpr FrameKind kind = FrameKind::first_of_higher_layers;
  constexpr std::uint64_t frames = 2000;
  const std::vector<std::byte> payload(whole_payload_bytes, std::byte{7});
  std::uint64_t answers = 0;
  ranks[1].register_handler(kind, [&](const Frame& frame, const Header& header) {
    EXPECT_TRUE(std::ranges::equal(frame.payload, payload));
    ranks[1].send_frame(frame.source, header);
  });
  ranks[0].register_handler(kind, [&](const Frame& /*frame*/, const Header& header) {
    EXPECT_EQ(std::uint64_t{header.bytes}, answers++);
  });
  for (std::uint64_t number = 0; number < frames; ++number)
    ranks[0].send_frame(WorldRank{1}, {kind, number}, payload);
  ranks.settle();
  EXPECT_EQ(answers, frames);
}

TEST_F(TwoRanks, AKindHasOneHandlerAndAFrameHasOnePiece) {
  const auto nothing = [](const Frame& /*frame*/, const Header& /*header*/) {};
  EXPECT_THROW(ranks[0].register_handler(FrameKind::credit, nothing), Error);
  EXPECT_THROW(ranks[0].register_handler(FrameKind{frame_kinds}, nothing), Error);
  const std::vector<std::byte> payload(whole_payload_bytes + 1);
  EXPECT_THROW(ranks[0].send_frame(WorldRank{1}, {}, payload), Error);
}

TEST_F(TwoRanks, AFrameThatNobodyHandlesEndsTheJob) {
  ranks[0].send_frame(WorldRank{1}, {FrameKind::first_of_higher_layers});
  EXPECT_EXIT(ranks.settle(), testing::ExitedWithCode(1),
              "has sent a frame of the unknown kind 16");
}

}  // namespace
}  // namespace pms
