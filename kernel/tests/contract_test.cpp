// What a Card promises, whether the emulator or the driver is behind it.
#include <gmock/gmock.h>

#include <thread>

#include "base/error.hpp"
#include "libpms/emulator.hpp"
#include "switches.hpp"
#include "unit/local_jobs.hpp"

namespace pms {
namespace {

using namespace std::chrono_literals;
using testing::HasSubstr;
using testing::ThrowsMessage;
using enum Direction;

class Contract : public testing::TestWithParam<LinkKind> {
 protected:
  Contract() : jobs(local_jobs({test_mesh, GetParam()})) {
    for (const Job& job : jobs) cards.push_back(Card::open(job));
    if (GetParam() == LinkKind::emu) emulator.emplace(jobs[0].link_file(), test_mesh);
  }

  bool try_write(int node, Direction to, std::string_view text) {
    return cards[node]->write(to, std::as_bytes(std::span(text)));
  }

  void write(int node, Direction to, std::string_view text) {
    cards[node]->await(write_buffer_empty, 60s);
    ASSERT_TRUE(try_write(node, to, text));
  }

  std::string read(int node, Direction from, std::size_t most = packet_bytes,
                   std::chrono::milliseconds limit = 60s) {
    cards[node]->await(packet_from(from), limit);
    std::string text(most, '\0');
    text.resize(cards[node]->read(from, std::as_writable_bytes(std::span(text))));
    return text;
  }

  bool stays_empty(int node, Direction from) { return read(node, from, 2, 100ms).empty(); }

  void corrupt_one_in(unsigned attempts) {
    if (emulator) return emulator->corrupt_one_in(attempts);
    corruption.emplace(corruption_switch, attempts);
  }

  // Both ends of the +z cable of `lower` have a packet ready. Returns the node whose crosses first.
  int winner_of_contest(int lower) {
    const int upper = (lower + 1) % 3;
    std::optional<Setting> unplugged;
    if (emulator) emulator->hold(Node{lower}, plus_z, true);
    if (!emulator) unplugged.emplace(cable_switch(lower, plus_z, "unplugged"), 1);
    write(upper, minus_z, "down");
    write(lower, plus_z, "up");
    EXPECT_TRUE(stays_empty(lower, plus_z) && stays_empty(upper, minus_z));
    if (emulator) emulator->hold(Node{lower}, plus_z, false);
    unplugged.reset();
    EXPECT_EQ(read(lower, plus_z) + read(upper, minus_z), "downup");
    if (emulator) return index(emulator->trace().end()[-2].sender);
    return read_number(cable_switch(upper, minus_z, "last_packet")) <
                   read_number(cable_switch(lower, plus_z, "last_packet"))
               ? lower
               : upper;
  }

  // Sends `packets` in every direction and takes as many from each, in no fixed order.
  void flood(int node, int packets) {
    std::array<int, directions.size()> received{};
    const int total = packets * static_cast<int>(directions.size());
    const auto text_for = [](int number) { return formatted("{:{}}", number, 2 + number * 14); };
    for (int sent = 0, taken = 0; sent < total || taken < total;) {
      const CardEvents events =
          cards[node]->await(any_packet | (sent < total ? write_buffer_empty : 0), 60s);
      ASSERT_NE(events, 0);
      if ((events & write_buffer_empty) != 0) {
        write(node, directions[sent / packets], text_for(sent % packets));
        ++sent;
      }
      for (const Direction from : directions) {
        if ((events & packet_from(from)) == 0) continue;
        ASSERT_EQ(read(node, from), text_for(received[index(from)]++));
        ++taken;
      }
    }
  }

  std::deque<Job> jobs;
  std::vector<std::unique_ptr<Card>> cards;
  std::optional<Emulator> emulator;
  std::optional<Setting> corruption;
};

INSTANTIATE_TEST_SUITE_P(, Contract, testing::Values(LinkKind::emu, LinkKind::pms),
                         [](const auto& link) {
                           return link.param == LinkKind::emu ? "Emulator" : "Driver";
                         });

TEST_P(Contract, WhatIsSentToADirectionArrivesFromItsOpposite) {
  for (const Direction to : directions) {
    const int neighbour = index(test_mesh.neighbour(Node{0}, to));
    write(0, to, "word");
    EXPECT_TRUE(stays_empty(neighbour, to));
    EXPECT_EQ(read(neighbour, opposite(to)), "word");
  }
}

TEST_P(Contract, OneUnreadPacketBlocksEveryDirection) {
  write(0, plus_z, "aa");
  write(0, plus_z, "bb");
  EXPECT_EQ(cards[0]->await(write_buffer_empty, 100ms), 0);
  EXPECT_FALSE(try_write(0, plus_y, "cc"));
  EXPECT_EQ(read(1, minus_z), "aa");
  write(0, plus_y, "cc");
  EXPECT_EQ(read(1, minus_z), "bb");
  EXPECT_EQ(read(3, minus_y), "cc");
}

TEST_P(Contract, PacketsAreWholeWordsUpTo64KiB) {
  std::string largest(65536, '\0');
  for (std::size_t i = 0; i < largest.size(); ++i) largest[i] = static_cast<char>(i % 251);
  for (const std::string& bad : {std::string(), std::string("odd"), largest + "xx"}) {
    EXPECT_THROW(try_write(0, plus_z, bad), Error);
  }
  write(0, plus_z, largest);
  EXPECT_TRUE(read(1, minus_z) == largest);
}

TEST_P(Contract, AShortReadLeavesTheRest) {
  write(0, plus_z, "abcdef");
  write(0, plus_z, "next");
  EXPECT_EQ(read(1, minus_z, 1), "a");
  EXPECT_EQ(read(1, minus_z), "bcdef");
  EXPECT_EQ(read(1, minus_z), "next");
}

TEST_P(Contract, TheEvenEndGoesFirst) {
  EXPECT_EQ(winner_of_contest(0), 0);
  EXPECT_EQ(winner_of_contest(1), 2);
}

TEST_P(Contract, TheLowerCoordinateGoesFirstAcrossTheSeamOfAnOddRing) {
  EXPECT_EQ(winner_of_contest(2), 0);
}

TEST_P(Contract, AnOddNodeNeverWaitsForAnIdleEvenOne) {
  write(1, plus_z, "hi");
  EXPECT_EQ(read(2, minus_z), "hi");
}

TEST_P(Contract, AllNodesMayFloodAllCablesAtOnceThroughDamage) {
  corrupt_one_in(5);
  std::vector<std::jthread> nodes(test_mesh.size());
  for (int node = 0; node < test_mesh.size(); ++node) {
    nodes[node] = std::jthread([this, node] { flood(node, 30); });
  }
}

TEST_P(Contract, ADamagedPacketIsRepeated) {
  const std::uint64_t before = cards[0]->cable_state(plus_z).repeats;
  corrupt_one_in(2);
  for (const char* text : {"first ", "second", "third "}) {
    write(0, plus_z, text);
    EXPECT_EQ(read(1, minus_z), text);
  }
  EXPECT_THAT(cards[0]->cable_state(plus_z).repeats - before, testing::AnyOf(2, 3));
}

TEST_P(Contract, ACableThatDamagesEverythingIsNamedAndTheOthersGoOn) {
  const std::uint64_t before = cards[0]->cable_state(plus_z).repeats;
  corrupt_one_in(1);
  write(0, plus_z, "lost");
  EXPECT_EQ(cards[0]->await(any_failure, 60s), failure_of(plus_z));
  EXPECT_EQ(cards[0]->cable_state(plus_z).repeats - before, 16);
  EXPECT_TRUE(stays_empty(1, minus_z));
  const auto named = ThrowsMessage<Error>(HasSubstr("from s000 to s001 (direction 4, +z) damaged"));
  EXPECT_THAT([&] { try_write(0, plus_z, "more"); }, named);
  EXPECT_THAT([&] { stays_empty(0, plus_z); }, named);
  corrupt_one_in(0);
  write(0, plus_y, "fine");
  EXPECT_EQ(read(3, minus_y), "fine");
}

TEST_P(Contract, AnUnpluggedCableFailsSoonIfAskedAndWorksAgainAfterAReset) {
  cards[0]->shorten_timeout(100ms);
  std::optional<Setting> unplugged;
  if (emulator) emulator->unplug(Node{0}, plus_z, true);
  if (!emulator) unplugged.emplace(cable_switch(0, plus_z, "unplugged"), 1);
  cards[0]->offer(plus_z, std::as_bytes(std::span("lost", 4)));
  EXPECT_EQ(cards[0]->await(any_failure, 8s), failure_of(plus_z));
  EXPECT_EQ(cards[0]->cable_state(plus_z).error, ENOLINK);
  EXPECT_FALSE(cards[0]->cable_state(plus_z).has_carrier);
  if (emulator) emulator->unplug(Node{0}, plus_z, false);
  unplugged.reset();
  EXPECT_TRUE(cards[0]->cable_state(plus_z).has_carrier);
  EXPECT_THROW(try_write(0, plus_z, "no"), Error);
  cards[0]->shorten_timeout(60s);
  EXPECT_TRUE(cards[0]->reset(plus_z) && cards[1]->reset(minus_z));
  write(0, plus_z, "back");
  EXPECT_EQ(read(1, minus_z), "back");
}

TEST_P(Contract, AResetDropsOnlyAPacketThatWaitsToLeaveByThatCable) {
  write(1, minus_z, "come");
  write(0, plus_z, "aa");
  write(0, plus_z, "bb");
  cards[0]->await(packet_from(plus_z), 60s);
  cards[0]->reset(plus_y);
  EXPECT_FALSE(try_write(0, plus_y, "no"));
  cards[0]->reset(plus_z);
  EXPECT_TRUE(try_write(0, plus_z, "cc"));
  EXPECT_EQ(read(0, plus_z), "come");
  EXPECT_EQ(read(1, minus_z), "aa");
  EXPECT_EQ(read(1, minus_z), "cc");
}

TEST_P(Contract, APacketWaitsForANeighbourThatOpensLate) {
  cards[1].reset();
  write(0, plus_z, "early!");
  EXPECT_EQ(cards[0]->await(write_buffer_empty, 100ms), 0);
  cards[1] = Card::open(jobs[1]);
  EXPECT_EQ(read(1, minus_z), "early!");
}

TEST_P(Contract, ClosingLeavesNothingInAnyBuffer) {
  write(0, plus_z, "unread");
  write(0, plus_z, "unsent");
  for (const int node : {0, 1}) cards[node].reset();
  for (const int node : {0, 1}) cards[node] = Card::open(jobs[node]);
  EXPECT_TRUE(stays_empty(1, minus_z));
  write(0, plus_z, "anew");
  EXPECT_EQ(read(1, minus_z), "anew");
}

TEST_P(Contract, AnotherThreadCanEndAWait) {
  std::jthread sleeper([this] { cards[0]->wait(any_packet, {}); });
  cards[0]->interrupt();
  sleeper.join();
  EXPECT_EQ(cards[0]->events(), write_buffer_empty);
}

}  // namespace
}  // namespace pms
