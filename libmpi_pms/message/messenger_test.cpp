#include "message/messenger.hpp"

#include <gtest/gtest.h>

#include <fstream>

#include "base/error.hpp"
#include "choices/messages.hpp"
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
  const std::size_t eager_limit = message_choices().eager_limit();
  const std::string short_text = "short";
  const std::string longest_eager = std::string(eager_limit, 'e');
  const std::string long_text = std::string(eager_limit + 1, 'r');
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

TEST_F(TwoRanks, AnEagerMessageDoesNotOvertakeARendezvous) {
  send(long_text, 1);
  send(short_text, 2);
  receive(long_text.size());
  EXPECT_EQ(last.match.tag, 1);
}

TEST_F(TwoRanks, CreditBoundsUnexpectedDataAndComesBackAndAnyOrderStillWorks) {
  const std::size_t fitting = message_choices().credit() / 2 / credit_for(eager_limit);
  for (std::size_t tag = 0; tag < fitting; ++tag) ASSERT_TRUE(send(longest_eager, tag).done);
  const Send& excess = send(longest_eager, fitting);
  EXPECT_FALSE(excess.done);
  EXPECT_EQ(receive(eager_limit, fitting), longest_eager);
  EXPECT_TRUE(excess.done);
  for (std::size_t count = 0; count < fitting; ++count) receive(eager_limit);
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

// Ranks 0 and 1 share a host, and on tcp rank 2 has another.
TEST(SingleCopy, TakesOnlyARequestBetweenRanksOfOneHostInAnyJob) {
  std::ifstream file("/proc/self/status");
  const std::string status(std::istreambuf_iterator<char>(file), {});
  if (status.find("Seccomp:\t0") == std::string::npos) GTEST_SKIP() << "a filter forbids the copy";
  for (const JobPlan& plan : {JobPlan{Mesh({1, 1, 3})}, LocalMessengers::on_hosts(3)}) {
    LocalMessengers ranks(plan);
    std::string text(100'000, 's'), room(text.size(), '-');
    Send send{.buffer = {text.data(), text.size()}, .to = WorldRank{1}, .wants_single_copy = true};
    Receive receive{.buffer = {room.data(), room.size()}};
    ranks[0].start(send);
    ranks[1].start(receive);
    ranks.settle();
    EXPECT_TRUE(send.done && receive.done && room == text);
    EXPECT_EQ(ranks[0].frames_sent(), 1);
  }
}

}  // namespace
}  // namespace pms
