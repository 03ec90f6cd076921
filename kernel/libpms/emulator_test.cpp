#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "base/error.hpp"
#include "job/local_jobs.hpp"
#include "libpms/emulated_card.hpp"

namespace pms {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

struct Machine {
  explicit Machine(Mesh::Coordinates extents)
      : jobs(local_jobs({Mesh(extents), LinkKind::emu})),
        emulator(jobs[0].link_file(), jobs[0].mesh()) {
    for (const Job& job : jobs) cards.emplace_back(job);
  }

  bool write(int node, Direction to, std::string_view text) {
    return cards[node].write(to, std::as_bytes(std::span(text)));
  }

  std::string read(int node, Direction from, std::size_t most = packet_bytes) {
    std::string text(most, '\0');
    text.resize(cards[node].read(from, std::as_writable_bytes(std::span(text))));
    return text;
  }

  std::vector<int> senders() const {
    std::vector<int> nodes;
    for (const Emulator::Transfer& transfer : emulator.trace()) {
      nodes.push_back(index(transfer.sender));
    }
    return nodes;
  }

  std::deque<Job> jobs;
  Emulator emulator;
  std::deque<EmulatedCard> cards;
};

TEST(Emulator, WhatIsSentToADirectionArrivesFromItsOpposite) {
  Machine machine({1, 2, 3});
  for (const Direction to : directions) {
    const int neighbour = index(machine.jobs[0].mesh().neighbour(Node{0}, to));
    ASSERT_TRUE(machine.write(0, to, "word"));
    EXPECT_EQ(machine.read(neighbour, to), "");
    EXPECT_EQ(machine.read(neighbour, opposite(to)), "word");
  }
}

TEST(Emulator, OneUnreadPacketBlocksEveryDirection) {
  Machine machine({1, 2, 2});
  EXPECT_TRUE(machine.write(0, Direction::plus_z, "aa"));
  EXPECT_TRUE(machine.write(0, Direction::plus_z, "bb"));
  EXPECT_FALSE(machine.write(0, Direction::plus_y, "cc"));
  EXPECT_EQ(machine.read(1, Direction::minus_z), "aa");
  EXPECT_TRUE(machine.write(0, Direction::plus_y, "cc"));
  EXPECT_EQ(machine.read(1, Direction::minus_z), "bb");
}

TEST(Emulator, PacketsAreWholeWordsUpTo64KiB) {
  Machine machine({1, 1, 2});
  const std::string largest(65536, 'x');
  EXPECT_THROW(machine.write(0, Direction::plus_z, ""), Error);
  EXPECT_THROW(machine.write(0, Direction::plus_z, "odd"), Error);
  EXPECT_THROW(machine.write(0, Direction::plus_z, largest + "xx"), Error);
  EXPECT_TRUE(machine.write(0, Direction::plus_z, largest));
  EXPECT_EQ(machine.read(1, Direction::minus_z), largest);
}

TEST(Emulator, AShortReadLeavesTheRest) {
  Machine machine({1, 1, 2});
  machine.write(0, Direction::plus_z, "abcdef");
  EXPECT_EQ(machine.read(1, Direction::minus_z, 2), "ab");
  EXPECT_EQ(machine.read(1, Direction::minus_z), "cdef");
}

TEST(Emulator, TheEvenEndGoesFirstWhicheverWroteFirst) {
  for (const auto& [lower, even] : {std::pair{0, 0}, std::pair{1, 2}}) {
    for (const bool lower_writes_first : {false, true}) {
      Machine machine({1, 1, 4});
      machine.emulator.hold(Node{lower}, Direction::plus_z, true);
      if (lower_writes_first) machine.write(lower, Direction::plus_z, "up");
      machine.write(lower + 1, Direction::minus_z, "down");
      if (!lower_writes_first) machine.write(lower, Direction::plus_z, "up");
      machine.emulator.hold(Node{lower}, Direction::plus_z, false);
      EXPECT_THAT(machine.senders(), ElementsAre(even, 1));
      EXPECT_TRUE(machine.emulator.trace()[0].contested);
    }
  }
}

TEST(Emulator, TheLowerCoordinateGoesFirstAcrossTheSeamOfAnOddRing) {
  Machine machine({1, 1, 3});
  machine.emulator.hold(Node{2}, Direction::plus_z, true);
  machine.write(2, Direction::plus_z, "up");
  machine.write(0, Direction::minus_z, "down");
  machine.emulator.hold(Node{2}, Direction::plus_z, false);
  EXPECT_THAT(machine.senders(), ElementsAre(0, 2));
}

TEST(Emulator, AnOddNodeNeverWaitsForAnIdleEvenOne) {
  Machine machine({1, 1, 2});
  machine.write(1, Direction::plus_z, "hi");
  EXPECT_EQ(machine.read(0, Direction::minus_z), "hi");
}

TEST(Emulator, ADamagedPacketIsRepeated) {
  Machine machine({1, 1, 2});
  machine.emulator.corrupt_one_in(2);
  for (const char* text : {"first ", "second"}) {
    machine.write(0, Direction::plus_z, text);
    EXPECT_EQ(machine.read(1, Direction::minus_z), text);
  }
  EXPECT_EQ(machine.emulator.trace()[0].repeats, 0);
  EXPECT_EQ(machine.emulator.trace()[1].repeats, 1);
}

TEST(Emulator, ACableThatDamagesEverythingIsNamed) {
  Machine machine({1, 1, 2});
  machine.emulator.corrupt_one_in(1);
  machine.write(0, Direction::plus_z, "lost");
  EXPECT_EQ(machine.read(1, Direction::minus_z), "");
  EXPECT_THAT([&] { machine.cards[0].events(); },
              ThrowsMessage<Error>(HasSubstr("from s000 to s001 (direction 4)")));
}

}  // namespace
}  // namespace pms
