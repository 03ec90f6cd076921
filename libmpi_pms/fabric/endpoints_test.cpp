#include "fabric/endpoints.hpp"

#include <gtest/gtest.h>

#include "unit/local_jobs.hpp"

namespace pms {
namespace {

constexpr Mesh::Coordinates ring_of_seven{1, 1, 7};

TEST(Endpoints, RanksOfOneHostShareMemoryInAJobOfSeveralHosts) {
  for (const LinkKind link : {LinkKind::tcp, LinkKind::ofi}) {
    const std::deque<Job> jobs = local_jobs({Mesh(ring_of_seven), link});
    const Endpoints endpoints(jobs[2]);
    const PeerEndpoint &near = endpoints[WorldRank{3}], &far = endpoints[WorldRank{4}];
    EXPECT_EQ(std::tuple(near.transport, near.distance, near.host_rank),
              std::tuple(LinkKind::shm, Distance::host, 1));
    EXPECT_TRUE(near.shares_memory && near.has_single_copy && !near.has_rdma && !near.connects);
    EXPECT_EQ(std::tuple(far.transport, far.distance, far.has_rdma),
              std::tuple(link, Distance::network, link == LinkKind::ofi));
    EXPECT_TRUE(far.connects && !far.shares_memory && !far.has_single_copy);
    EXPECT_EQ(endpoints.host_ranks(), 2);
    EXPECT_EQ(endpoints.on_host(1), WorldRank{3});
  }
}

TEST(Endpoints, NodesWithCardsShareNothingAndAreHopsApart) {
  const std::deque<Job> jobs = local_jobs({Mesh(ring_of_seven), LinkKind::emu});
  const Endpoints endpoints(jobs[0]);
  EXPECT_NE(endpoints.host_of(WorldRank{0}), endpoints.host_of(WorldRank{1}));
  EXPECT_FALSE(endpoints[WorldRank{1}].shares_memory);
  EXPECT_EQ(endpoints[WorldRank{5}].hops, 2);
}

TEST(Endpoints, TheTableGrowsAndNoEntryMoves) {
  const std::deque<Job> jobs = local_jobs({Mesh(ring_of_seven)});
  Endpoints endpoints(jobs[0]);
  std::vector<const PeerEndpoint*> entries{&endpoints[WorldRank{6}]};
  for (int rank = 0; rank < 1000; ++rank) {
    const WorldRank added = endpoints.add({.name = {1, rank}, .uncut_bytes = whole_payload_bytes});
    ASSERT_EQ(index(added), 7 + rank);
    entries.push_back(&endpoints[added]);
  }
  for (int number = 0; number <= 1000; ++number) {
    ASSERT_EQ(&endpoints[WorldRank{6 + number}], entries[number]);
    EXPECT_EQ(std::pair(entries[number]->name.world, entries[number]->name.rank),
              number == 0 ? std::pair(0, 6) : std::pair(1, number - 1));
  }
}

}  // namespace
}  // namespace pms
