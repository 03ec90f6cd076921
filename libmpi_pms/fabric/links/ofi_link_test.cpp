// What the ofi link promises beyond the contract. Ranks 0 and 2 are on different hosts.
#include <gtest/gtest.h>

#include <ctime>
#include <numeric>

#include "links/test_machine.hpp"
#include "ofi/rdm_endpoint.hpp"

namespace pms {
namespace {

using namespace std::chrono_literals;

constexpr Mesh::Coordinates three_ranks{1, 1, 3};

std::vector<std::uint32_t> words_from(std::uint32_t first, std::size_t count) {
  std::vector<std::uint32_t> words(count);
  std::iota(words.begin(), words.end(), first);
  return words;
}

std::span<std::byte> bytes_in(std::vector<std::uint32_t>& words) {
  return std::as_writable_bytes(std::span(words));
}

// Only rank 0 is called.
void transfer_with_rank_2(Machine& machine, Rdma::Transfer::Kind kind, RemoteAddress remote,
                          std::span<std::byte> local) {
  const FrameHeader when_done{7, 8, 9};
  ASSERT_TRUE(machine.rdma(0).start({kind, WorldRank{2}, remote, local}, when_done));
  const Frame frame = machine.await(0);
  EXPECT_EQ(frame.source, WorldRank{2});
  EXPECT_EQ(frame.header, when_done);
  EXPECT_TRUE(frame.payload.empty());
  machine.links[0]->consume();
}

TEST(OfiLink, FramesThroughTheFabricDoNotOvertakeThoseThatWentByTcp) {
  Machine machine(three_ranks, LinkKind::ofi, Machine::Start::fresh);
  for (int number = 0; number < 50; ++number) ASSERT_TRUE(machine.try_send(0, 2, number, 100));
  EXPECT_FALSE(machine.rdma(0).reaches(WorldRank{2}));
  machine.await(2);
  machine.await_fabric(0, 2);
  for (int number = 50; number < 70; ++number) ASSERT_TRUE(machine.try_send(0, 2, number, 100));
  std::this_thread::sleep_for(100ms);
  for (int number = 0; number < 70; ++number) {
    const Frame frame = machine.await(2);
    EXPECT_EQ(frame.header[0], number);
    EXPECT_TRUE(intact(frame));
    machine.links[2]->consume();
  }
}

TEST(OfiLink, RdmaNeedsNoCallOnTheOtherSide) {
  Machine machine(three_ranks, LinkKind::ofi);
  // The longer one takes two pieces.
  for (const std::size_t count : {1, 4'300'000}) {
    std::vector<std::uint32_t> theirs = words_from(0, count + 2), ours(count);
    const RemoteAddress start =
        machine.rdma(2).expose(bytes_in(theirs), Rdma::Access::read_and_write).value();
    const RemoteAddress second{start.key, start.address + sizeof theirs[0]};
    transfer_with_rank_2(machine, Rdma::Transfer::Kind::read, second, bytes_in(ours));
    EXPECT_TRUE(ours == words_from(1, count));

    ours = words_from(1000, count);
    transfer_with_rank_2(machine, Rdma::Transfer::Kind::write, second, bytes_in(ours));
    machine.rdma(2).withdraw(start);
    EXPECT_TRUE(std::equal(ours.begin(), ours.end(), theirs.begin() + 1));
    EXPECT_EQ(theirs.front(), 0);
    EXPECT_EQ(theirs.back(), count + 1);
  }
}

TEST(OfiLink, FramesThatARankDoesNotTakeHoldUpNoRdma) {
  Machine machine(three_ranks, LinkKind::ofi);
  std::vector<std::uint32_t> theirs = words_from(5, 1000), ours(theirs.size());
  const RemoteAddress start = machine.rdma(2).expose(bytes_in(theirs), Rdma::Access::read).value();
  for (int pause = 0; pause < 10; ++pause, std::this_thread::sleep_for(20ms)) {
    while (machine.try_send(0, 2, 0, 8000)) {
    }
  }
  transfer_with_rank_2(machine, Rdma::Transfer::Kind::read, start, bytes_in(ours));
  EXPECT_EQ(ours, theirs);
}

// Rank 2 exposes the second of three pages for reading, and rank 0 tries one word. The provider may
// break the connection when it refuses, so each try has endpoints of its own.
bool may_access(FabricOperation::Kind kind, std::ptrdiff_t offset, bool is_withdrawn = false) {
  constexpr std::size_t page = 4096;
  const std::deque<Job> jobs = local_jobs({Mesh(three_ranks), LinkKind::ofi});
  std::vector<std::uint32_t> theirs(3 * page / 4, 5), ours{7};
  RdmEndpoint origin(jobs[0]), target(jobs[2]);
  // A cache would go on serving the next registration from this one.
  EXPECT_TRUE(target.register_remote(bytes_in(theirs), FI_REMOTE_READ | FI_REMOTE_WRITE));
  auto exposed = target.register_remote(bytes_in(theirs).subspan(page, page), FI_REMOTE_READ);
  const auto local = origin.register_local(bytes_in(ours), FI_READ | FI_WRITE);
  FabricOperation access{.kind = kind,
                         .peer = origin.insert(target.address()).value(),
                         .bytes = bytes_in(ours),
                         .descriptor = local.value().descriptor(),
                         .remote = exposed.value().start};
  access.remote.address += offset;
  if (is_withdrawn) exposed.reset();
  origin.post(access);
  std::span<const FabricCompletion> done;
  for (; (done = origin.poll()).empty(); std::this_thread::sleep_for(1ms)) target.poll();
  const bool has_moved = ours[0] != 7 || std::ranges::count(theirs, 7) != 0;
  EXPECT_EQ(done.front().error == 0, has_moved);
  origin.close();
  target.close();
  return has_moved;
}

TEST(OfiLink, ExposedMemoryIsOpenOnlyWithinItsBoundsInItsDirectionAndUntilItIsWithdrawn) {
  using enum FabricOperation::Kind;
  EXPECT_TRUE(may_access(read, 0));
  EXPECT_FALSE(may_access(write, 0));
  EXPECT_FALSE(may_access(read, 4096));
  EXPECT_FALSE(may_access(read, 0, true));
}

TEST(OfiLink, RdmaDoesNotReachARankOnTheSameHost) {
  const Machine machine(three_ranks, LinkKind::ofi);
  std::vector<std::uint32_t> words(1);
  EXPECT_FALSE(machine.rdma(0).reaches(WorldRank{1}));
  EXPECT_FALSE(machine.rdma(0).start({.peer = WorldRank{1}, .local = bytes_in(words)}, {}));
}

TEST(OfiLink, RanksThatWaitLeaveTheProcessorAlone) {
  Machine machine(three_ranks, LinkKind::ofi);
  const std::jthread sleeper([&machine] { machine.await(2); });
  std::this_thread::sleep_for(200ms);
  const std::clock_t before = std::clock();
  std::this_thread::sleep_for(1s);
  EXPECT_LT(std::clock() - before, CLOCKS_PER_SEC / 5);
  EXPECT_TRUE(machine.try_send(0, 2, 0, 0));
}

}  // namespace
}  // namespace pms
