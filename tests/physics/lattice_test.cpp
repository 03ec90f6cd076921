#include <gmock/gmock.h>

#include <algorithm>

#include "lattice/cost.hpp"
#include "lattice/failure.hpp"
#include "lattice/statistics.hpp"
#include "lattice/sum.hpp"
#include "reference.hpp"

namespace {

using namespace reference;
using testing::HasSubstr;
using testing::ThrowsMessage;

TEST(Grid, CutsFewDirectionsAndTheLongOnesFirst) {
  EXPECT_EQ(choose_grid({16, 16, 16, 16}, 2), (Coordinates{1, 1, 1, 2}));
  EXPECT_EQ(choose_grid({16, 16, 16, 16}, 4), (Coordinates{1, 1, 1, 4}));
  EXPECT_EQ(choose_grid({32, 32, 32, 6}, 32), (Coordinates{2, 4, 4, 1}));
  EXPECT_EQ(choose_grid({64, 8, 8, 8}, 8), (Coordinates{8, 1, 1, 1}));
  EXPECT_EQ(choose_grid({6, 6, 6, 4}, 27), (Coordinates{3, 3, 3, 1}));
}

TEST(Grid, ARefusalNamesSizesThatWork) {
  EXPECT_THAT([] { choose_grid({8, 8, 8, 8}, 5); },
              ThrowsMessage<Failure>(HasSubstr("use 4 ranks, or the lattice 8x8x8x10")));
}

// For every vector width, including those that this processor lacks.
TEST(Stencil, LeadsEveryLaneToItsNeighbourAndTheHaloHoldsIt) {
  for (const Coordinates& extents : {Coordinates{8, 4, 8, 12}, {6, 6, 2, 6}, {2, 2, 2, 6}}) {
    for (const int lanes : {1, 2, 4, 8, 16}) {
      const Domain domain(extents);
      Lattice lattice(domain, Precision::single, lanes);
      Field field(lattice, 1, 1);
      fill(field, [&](const Coordinates& x) { return Dense(1, 1, {1.0 * index_of(x, extents)}); });

      const auto found = [&](Slot from, Step step) {
        const Stencil::Source source = lattice.stencil.source(from.block, step);
        Slot slot{source.index, from.lane};
        if (source.is_pieced) {
          const Stencil::Piece* piece = lattice.stencil.pieces(source);
          while (lattice.stencil.pattern(*piece)[from.lane] < 0 && !piece->is_last) ++piece;
          slot = {piece->block,
                  static_cast<std::uint32_t>(lattice.stencil.pattern(*piece)[from.lane])};
        }
        std::array<double, 2> value{};
        field.get(slot, value.data());
        return value[0];
      };
      int wrong = 0;
      for (int i = 0; i < volume(domain.local); ++i) {
        const Slot slot = lattice.layout.slot(coordinates_of(i, domain.local));
        const Coordinates x =
            coordinates_of(lattice.layout.global_indices(slot.block)[slot.lane], extents);
        const auto check = [&](Step step, const Coordinates& y) {
          wrong += found(slot, step) == static_cast<double>(Whole::wrapped(y, extents)) ? 0 : 1;
        };
        for (const int mu : axes) {
          check(forward(mu), moved(x, mu));
          check(back(mu), moved(x, mu, -1));
          for (const int nu : axes) {
            if (nu == mu) continue;
            check(forward_back(mu, nu), moved(moved(x, mu), nu, -1));
            check(back_back(mu, nu), moved(moved(x, mu, -1), nu, -1));
          }
        }
      }
      EXPECT_EQ(wrong, 0) << format_extents(extents) << " with " << lanes << " lanes";
    }
  }
}

TEST(Sum, GivesTheSameBitsInAnyOrder) {
  std::mt19937 generator(1);  // NOLINT(bugprone-random-generator-seed): the test must repeat.
  std::vector<double> terms{1e13, -1e13};
  for (int i = 0; i < 1000; ++i) terms.insert(terms.end(), {0.1, -0.3});
  std::array<Sum, 3> sums;
  for (Sum& sum : sums) {
    std::ranges::shuffle(terms, generator);
    for (const double term : terms) sum.add(term);
  }
  sums[2].add(INFINITY);
  const std::vector<double> totals = Sum::totals(sums, MPI_COMM_WORLD);
  EXPECT_EQ(totals[0], totals[1]);
  EXPECT_NEAR(totals[0], -200 * size_of(MPI_COMM_WORLD), 1e-9);
  EXPECT_TRUE(std::isnan(totals[2]));
}

TEST(Cost, SmallSharesOfTheLatticeAreBlamedOnlyIfNothingElseIs) {
  Cost cost{.share_in_halos = 0.1, .host = {2, 2}, .local = {4, 4, 4, 2}};
  EXPECT_EQ(cost.diagnosis(), "# Share of time in communication = 10.0 %\n");
  cost.share_in_halos = 0.6;
  EXPECT_THAT(cost.diagnosis(), HasSubstr("Each rank holds 4x4x4x2 sites"));
  cost.share_waiting_for_core = 0.5;
  EXPECT_THAT(cost.diagnosis(), testing::Not(HasSubstr("Each rank holds")));
}

TEST(Statistics, FindsTheErrorOfAnAutoregressiveChain) {
  const double memory = 0.8, tau = 0.5 * (1 + memory) / (1 - memory);
  std::mt19937 generator(1);  // NOLINT(bugprone-random-generator-seed): the test must repeat.
  std::normal_distribution<double> noise(0, std::sqrt(1 - memory * memory));
  std::vector chains(2, std::vector<double>(50000));
  for (auto& chain : chains) {
    double x = 0;
    for (double& sample : chain) sample = 3 + (x = memory * x + noise(generator));
  }
  const Estimate found = estimate(chains);
  EXPECT_NEAR(found.tau, tau, 0.1 * tau);
  EXPECT_NEAR(found.error, std::sqrt(2 * tau / 1e5), 0.1 * found.error);
  EXPECT_NEAR(found.mean, 3, 4 * found.error);
  EXPECT_FALSE(found.is_too_short);
  EXPECT_TRUE(estimate({{chains[0].begin(), chains[0].begin() + 40}}).is_too_short);

  // The ratio of these two is 2 in every sample, and their product has 12 times the first's error.
  Chains doubled = chains;
  for (auto& chain : doubled) {
    for (double& sample : chain) sample *= 2;
  }
  const Estimate ratio =
      estimate({chains, doubled}, [](auto means) { return means[1] / means[0]; });
  EXPECT_DOUBLE_EQ(ratio.mean, 2);
  EXPECT_LT(ratio.error, 1e-3 * found.error);
  const Estimate product =
      estimate({chains, doubled}, [](auto means) { return means[0] * means[1]; });
  EXPECT_NEAR(product.error, 4 * found.mean * found.error, 1e-3 * found.error);
  EXPECT_NEAR(product.tau, found.tau, 1e-3);
}

// An autoregressive chain of mean 0 and variance 1, which starts in equilibrium.
std::vector<double> chain_with_tau(double tau, int length, std::mt19937& generator) {
  const double memory = (2 * tau - 1) / (2 * tau + 1);
  std::normal_distribution<double> noise;
  std::vector<double> chain(length);
  double value = noise(generator);
  for (double& sample : chain) {
    sample = value = memory * value + std::sqrt(1 - memory * memory) * noise(generator);
  }
  return chain;
}

TEST(Statistics, TheErrorOfTauIsItsSpreadAndAChainThatIsTooShortRarelyPasses) {
  std::mt19937 generator(2);  // NOLINT(bugprone-random-generator-seed): the test must repeat.
  const int trials = 400;
  const double tau = 5;
  double squares = 0;
  int long_flagged = 0, short_passed = 0, passed_by_own_tau = 0;
  for (int trial = 0; trial < trials; ++trial) {
    const Estimate long_one = estimate({chain_with_tau(tau, 1500, generator)});
    squares += std::pow((long_one.tau - tau) / long_one.tau_error, 2);
    long_flagged += long_one.is_too_short ? 1 : 0;
    const Estimate short_one = estimate({chain_with_tau(tau, 125, generator)});
    short_passed += short_one.is_too_short ? 0 : 1;
    passed_by_own_tau += 125 >= 50 * short_one.tau ? 1 : 0;
  }
  EXPECT_NEAR(std::sqrt(squares / trials), 1, 0.3);
  EXPECT_LT(long_flagged, trials / 50);
  EXPECT_LT(short_passed, trials / 50);
  EXPECT_GT(passed_by_own_tau, trials / 10);
}

}  // namespace
