#include "world.hpp"

namespace {

Ints balanced(int points, Ints extents) {
  MPI_Dims_create(points, static_cast<int>(extents.size()), extents.data());
  return extents;
}

// A grid of all ranks whose middle axis has ends.
struct Cart : Comm {
  explicit Cart(int reorder) {
    MPI_Cart_create(MPI_COMM_WORLD, 3, extents.data(), periodic.data(), reorder, out());
    MPI_Cart_coords(*this, me(*this), 3, here.data());
  }

  const Ints extents = balanced(ranks(), Ints(3));
  const Ints periodic{1, 0, 1};
  Ints here = Ints(3);
};

TEST(DimsCreate, BalancesAndKeepsPresets) {
  EXPECT_EQ(balanced(32, {0, 0, 0}), (Ints{4, 4, 2}));
  EXPECT_EQ(balanced(7, {0, 0}), (Ints{7, 1}));
  EXPECT_EQ(balanced(24, {0, 2, 0}), (Ints{4, 2, 3}));
}

TEST(PmsOnlyDimsCreate, FindsTheClosestFactorsWhereAGreedyChoiceDoesNot) {
  EXPECT_EQ(balanced(72, {0, 0}), (Ints{9, 8}));
  EXPECT_EQ(balanced(360, {0, 0, 0}), (Ints{9, 8, 5}));
}

TEST(Cart, NumbersRowMajorAndKeepsRanksUnlessAsked) {
  const Cart cart(0);
  EXPECT_EQ(me(cart), me());
  EXPECT_EQ((cart.here[0] * cart.extents[1] + cart.here[1]) * cart.extents[2] + cart.here[2], me());
  Ints wrapped = cart.here;
  wrapped[0] -= 2 * cart.extents[0];
  int rank = -1;
  MPI_Cart_rank(cart, wrapped.data(), &rank);
  EXPECT_EQ(rank, me());
}

TEST(Cart, ADuplicateDescribesTheSameGrid) {
  const Cart cart(1);
  Comm copy;
  MPI_Comm_dup(cart, copy.out());
  int kind = 0;
  MPI_Topo_test(copy, &kind);
  EXPECT_EQ(kind, MPI_CART);
  MPI_Topo_test(MPI_COMM_WORLD, &kind);
  EXPECT_EQ(kind, MPI_UNDEFINED);
  std::array<Ints, 3> answers{Ints(3), Ints(3), Ints(3)};
  MPI_Cart_get(copy, 3, answers[0].data(), answers[1].data(), answers[2].data());
  EXPECT_EQ(answers, (std::array{cart.extents, cart.periodic, cart.here}));
}

TEST(Cart, ShiftsReachTheRightPointsAfterReordering) {
  const Cart cart(1);
  for (int axis = 0; axis < 3; ++axis) {
    for (const int steps : {1, -1, 3}) {
      int from = 0;
      int to = 0;
      MPI_Cart_shift(cart, axis, steps, &from, &to);
      Ints point = cart.here;
      MPI_Sendrecv_replace(point.data(), 3, MPI_INT, to, 0, from, 0, cart, MPI_STATUS_IGNORE);
      const int length = cart.extents[axis];
      const int source = cart.here[axis] - steps;
      const bool exists = cart.periodic[axis] != 0 || (source >= 0 && source < length);
      Ints expected = cart.here;
      if (exists) expected[axis] = (source + 3 * length) % length;
      ASSERT_EQ(from != MPI_PROC_NULL, exists);
      ASSERT_EQ(point, expected);
    }
  }
}

TEST(Cart, ASmallerGridLeavesRanksOut) {
  const int length = (ranks() + 1) / 2;
  const int periodic = 1;
  Comm ring;
  MPI_Cart_create(MPI_COMM_WORLD, 1, &length, &periodic, 1, ring.out());
  int members = ring != MPI_COMM_NULL ? 1 : 0;
  MPI_Allreduce(MPI_IN_PLACE, &members, 1, MPI_INT, MPI_SUM, MPI_COMM_WORLD);
  EXPECT_EQ(members, length);
}

TEST(CartSub, CutsPlanes) {
  const Cart cart(1);
  const Ints kept{1, 0, 1};
  Comm plane;
  MPI_Cart_sub(cart, kept.data(), plane.out());
  EXPECT_EQ(me(plane), cart.here[0] * cart.extents[2] + cart.here[2]);
  int sum = cart.here[1];
  MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_INT, MPI_SUM, plane);
  EXPECT_EQ(sum, cart.here[1] * cart.extents[0] * cart.extents[2]);
}

TEST(PmsOnlyCartSub, KeepingNoAxisLeavesEachRankAPoint) {
  const Cart cart(1);
  Comm point;
  MPI_Cart_sub(cart, Ints(3).data(), point.out());
  int axes = -1;
  MPI_Cartdim_get(point, &axes);
  EXPECT_EQ(axes, 0);
  EXPECT_EQ(ranks(point), 1);
}

int hops_on_2x4x4(int from, int to) {
  const auto round_ring = [](int a, int b) { return std::min((a - b) & 3, (b - a) & 3); };
  return (from / 16 != to / 16 ? 1 : 0) + round_ring(from / 4, to / 4) + round_ring(from, to);
}

TEST(PmsOnlyCart, ReorderingPutsTheNeighboursOf32RanksOnCables) {
  if (ranks() != 32) GTEST_SKIP() << "needs 32 ranks";
  setenv("PMS_REORDER", "always", 0);
  for (const Ints& extents : {Ints{32}, {8, 4}, {4, 4, 2}, {2, 2, 2, 4}, {2, 16}, {2, 1, 8, 2}}) {
    const int axes = static_cast<int>(extents.size());
    Comm grid;
    MPI_Cart_create(MPI_COMM_WORLD, axes, extents.data(), Ints(axes, 1).data(), 1, grid.out());
    for (int axis = 0; axis < axes; ++axis) {
      int from = 0;
      int to = 0;
      MPI_Cart_shift(grid, axis, 1, &from, &to);
      int node = me();
      MPI_Sendrecv_replace(&node, 1, MPI_INT, to, 0, from, 0, grid, MPI_STATUS_IGNORE);
      ASSERT_EQ(hops_on_2x4x4(me(), node), extents[axis] == 1 ? 0 : 1);
    }
  }
  unsetenv("PMS_REORDER");
}

}  // namespace
