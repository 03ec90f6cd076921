// Many ranks with a core each, as no small machine has them.
#include "collective/shm_reduction.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <numeric>
#include <random>

#include "base/error.hpp"
#include "unit/local_messengers.hpp"

namespace pms {
namespace {

using Operation = ShmReduction::Operation;

class ManyCores : public testing::TestWithParam<int> {
 protected:
  ManyCores() {
    for (int rank = 0; rank < size; ++rank) {
      const Communicator world = Communicator::world(messengers[rank]);
      const std::unique_ptr<Levels> levels = Levels::of(world);
      ranks.emplace_back(Arena::join(world, levels->host, 0).value(), levels->all.situation());
      terms.push_back(std::sin(rank + 1.0) * std::pow(10.0, rank * 7 % 13));
    }
  }

  // In a new order each time. `odd` comes for a barrier.
  void arrive(int odd = -1) {
    std::vector<int> order(size);
    std::iota(order.begin(), order.end(), 0);
    std::ranges::shuffle(order, random);
    for (const int rank : order) {
      ASSERT_FALSE(rank != order.front() && ranks[order.front()].is_complete());
      ranks[rank].arrive(rank == odd ? Operation::barrier() : Operation::of(sum), &terms[rank]);
    }
  }

  void expect_the_butterflys_sum() {
    std::vector<double> expected = terms;
    Leaves(size).combine_all([&](int left, int right) { expected[right] += expected[left]; });
    for (ShmReduction& rank : ranks) {
      double result = 0;
      ASSERT_TRUE(rank.is_complete());
      rank.leave(Operation::of(sum), &result);
      ASSERT_EQ(result, expected.back());
    }
  }

  const int size = GetParam();
  LocalMessengers messengers{size};
  std::deque<ShmReduction> ranks;
  std::vector<double> terms;
  DatatypePtr type = Datatype::basic(sizeof(double), alignof(double));
  Reduction sum{type.get(), 1, kernel_for(Operator::sum, Element::float64)};
  std::mt19937 random{static_cast<unsigned>(size)};
};

TEST_P(ManyCores, SumInTheSameOrderHoweverTheyArrive) {
  for (int round = 0; round < 5; ++round) {
    terms[round] *= -3;
    arrive();
    expect_the_butterflys_sum();
  }
}

TEST_P(ManyCores, AllLearnThatOneDisagreesAndGoOn) {
  for (const int odd : {0, size / 2, size - 1}) {
    arrive(odd);
    double result = 0;
    for (ShmReduction& rank : ranks) EXPECT_THROW(rank.leave(Operation::of(sum), &result), Error);
  }
  arrive();
  expect_the_butterflys_sum();
}

INSTANTIATE_TEST_SUITE_P(Sizes, ManyCores, testing::Values(9, 16, 27, 64, 128, 200));

}  // namespace
}  // namespace pms
