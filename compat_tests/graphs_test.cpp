// Graphs, neighbour collectives and intercommunicators.
#include <algorithm>

#include "world.hpp"

namespace {

// Open MPI 4.1.4 swaps the blocks in some forms.
TEST(PmsOnlyNeighbours, BlockSLandsInBlockSXor1OnAxesOfLengthOneAndTwo) {
  Comm pair;
  Comm grid;
  MPI_Comm_split(MPI_COMM_WORLD, me() / 2, 0, pair.out());
  MPI_Cart_create(pair, 2, Ints{ranks(pair), 1}.data(), Ints{1, 1}.data(), 0, grid.out());
  const int own = 10 * me(grid);
  const int other = 10 * (ranks(grid) - 1 - me(grid));
  const Ints sent = counting(4, own);
  const Ints ones(4, 1);
  const Ints places = counting(4);
  const std::array<MPI_Aint, 4> offsets{0, 4, 8, 12};
  const std::vector<MPI_Datatype> types(4, MPI_INT);
  std::vector got(4, Ints(4));
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Neighbor_alltoall(sent.data(), 1, MPI_INT, got[0].data(), 1, MPI_INT, grid);
  MPI_Ineighbor_alltoall(sent.data(), 1, MPI_INT, got[1].data(), 1, MPI_INT, grid, &request);
  MPI_Neighbor_alltoallv(sent.data(), ones.data(), places.data(), MPI_INT, got[2].data(),
                         ones.data(), places.data(), MPI_INT, grid);
  MPI_Neighbor_alltoallw(sent.data(), ones.data(), offsets.data(), types.data(), got[3].data(),
                         ones.data(), offsets.data(), types.data(), grid);
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  EXPECT_EQ(got, std::vector(4, Ints{other + 1, other, own + 3, own + 2}));
}

TEST(Graph, GivesItsNeighboursValues) {
  Ints ends;
  Ints edges;
  for (int rank = 0; rank < ranks(); ++rank) {
    edges.insert(edges.end(), {(rank + last()) % ranks(), (rank + 1) % ranks()});
    ends.push_back(2 * rank + 2);
  }
  Comm ring;
  MPI_Graph_create(MPI_COMM_WORLD, ranks(), ends.data(), edges.data(), 0, ring.out());
  const int mine = me();
  Ints got(2);
  MPI_Neighbor_allgather(&mine, 1, MPI_INT, got.data(), 1, MPI_INT, ring);
  EXPECT_EQ(got, (Ints{behind(), ahead()}));
}

TEST(DistributedGraph, LearnsOfEdgesThatAThirdRankNames) {
  const int source = ahead();
  const int target = ahead(2);
  const int one = 1;
  const int weight = 100 + target;
  Comm graph;
  MPI_Dist_graph_create(MPI_COMM_WORLD, 1, &source, &one, &target, &weight, MPI_INFO_NULL, 0,
                        graph.out());
  Ints got(4);
  MPI_Dist_graph_neighbors(graph, 1, &got.front(), &got[1], 1, &got[2], &got[3]);
  EXPECT_EQ(got, (Ints{behind(), 100 + me(), ahead(), 100 + ahead()}));
}

TEST(Intercommunicator, CarriesMessagesAndCollectivesAndMerges) {
  if (ranks() == 1) GTEST_SKIP() << "needs two groups";
  const int side = me() % 2;
  Comm half;
  Comm first;
  Comm inter;
  MPI_Comm_split(MPI_COMM_WORLD, side, 0, half.out());
  MPI_Intercomm_create(half, 0, MPI_COMM_WORLD, 1 - side, 5, first.out());
  MPI_Comm_dup(first, inter.out());
  int remote = 0;
  MPI_Comm_remote_size(inter, &remote);
  EXPECT_EQ(remote + ranks(inter), ranks());

  const int mine = me();
  int value = me();
  if (me(inter) == 0)
    MPI_Sendrecv_replace(&value, 1, MPI_INT, 0, 0, 0, 0, inter, MPI_STATUS_IGNORE);
  EXPECT_EQ(value, me() < 2 ? 1 - me() : me());
  Ints others(remote);
  MPI_Allgather(&mine, 1, MPI_INT, others.data(), 1, MPI_INT, inter);
  for (int rank = 0; rank < remote; ++rank) ASSERT_EQ(others[rank], 2 * rank + 1 - side);
  MPI_Allreduce(&mine, &value, 1, MPI_INT, MPI_SUM, inter);
  EXPECT_EQ(value, std::reduce(others.begin(), others.end()));
  value = me();
  MPI_Bcast(&value, 1, MPI_INT, side == 0 ? 0 : me() == 1 ? MPI_ROOT : MPI_PROC_NULL, inter);
  EXPECT_EQ(value, side == 0 ? 1 : me());

  Comm merged;
  MPI_Intercomm_merge(inter, 1 - side, merged.out());
  EXPECT_EQ(me(merged), me(inter) + (side == 0 ? remote : 0));
}

}  // namespace
