#include <gtest/gtest.h>

#include <numbers>

#include "generator_form.hpp"
#include "lattice/statistics.hpp"
#include "mssm/kernels.hpp"

namespace {

using namespace reference;
using namespace mssm;

const Couplings all_on{
    .beta3 = 5.5,
    .beta2 = 6,
    .scalar = {{{{1, -0.4}}, {{0.8, 0.9}}, {{1.1, -0.2}}, {{0.7, 0.3}}, {{0.9, 0.5}}}},
    .gs2 = 1.3,
    .g2 = 0.9,
    .yt = 1.1,
    .yb = 0.8,
    .mu = 0.6,
    .at = 1.7,
    .ab = 1.2,
    .b = 0.35};

Couplings without(Couplings couplings, const std::vector<Scalar>& absent) {
  for (const Scalar s : absent) couplings.scalar[s].reset();
  return couplings;
}

struct World {
  explicit World(const Couplings& couplings) : fields(lattice, couplings) {
    kernels->randomise(fields, {7});
  }

  void sweep(const Couplings& couplings) {
    kernels->update(fields, couplings, Pass::overrelaxation, dice);
    kernels->update(fields, couplings, Pass::heatbath, dice);
  }

  std::vector<Site> sites() const {
    std::vector<Site> all(volume(domain.extents));
    for (const Scalar s : scalars) {
      for (Site& site : all) site.emplace_back(species[s].colours, species[s].flavours);
      if (!fields.scalar[s]) continue;
      const Whole whole(*fields.scalar[s], species[s].colours);
      for (std::size_t i = 0; i < all.size(); ++i) {
        all[i][s] = whole.sites[i];
        if (s == u || s == d) all[i][s].elements = adj(all[i][s]).elements;
      }
    }
    return all;
  }

  // The largest distance of a scaling identity from 1, in standard errors.
  double scaling_violation(const Couplings& updated, const Couplings& measured) {
    for (int i = 0; i < 30; ++i) sweep(updated);
    std::array<std::vector<double>, scalars.size()> series;
    for (int i = 0; i < 500; ++i) {
      sweep(updated);
      const Measurement found = kernels->measure(fields, measured);
      for (const Scalar s : scalars) series[s].push_back(found.scalar[s].scaling);
    }
    double worst = 0;
    for (const Scalar s : scalars) {
      const Estimate found = estimate({series[s]});
      EXPECT_LT(found.error, 0.003);
      worst = std::max(worst, std::abs(found.mean - 1) / found.error);
    }
    return worst;
  }

  // How far the moves' own account of the change in the action is from the true one.
  double unaccounted(const Couplings& updated, const Couplings& measured, Pass pass) {
    const double before = kernels->measure(fields, measured).action;
    const double claimed = kernels->update(fields, updated, pass, dice).action_change;
    return std::abs(kernels->measure(fields, measured).action - before - claimed);
  }

  static constexpr Coordinates shape{4, 4, 6, 4};
  const Domain domain{shape};
  const std::unique_ptr<Kernels> kernels = Kernels::make();
  Lattice lattice{domain, Precision::double_, kernels->lanes()};
  Fields fields;
  Dice dice{1};
};

std::vector<Couplings> models() {
  Couplings ungauged = all_on;
  ungauged.beta3 = ungauged.beta2 = std::nullopt;
  return {all_on, without(all_on, {q, u, d}), without(all_on, {hd, d}), ungauged};
}

TEST(Mssm, TheClosedFormsEqualTheGeneratorForm) {
  for (const Couplings& couplings : models()) {
    const World world(couplings);
    const std::vector<Site> sites = world.sites();
    const auto expected = [&](auto term) {
      const Coordinates& extents = world.domain.extents;
      return mean_over(extents,
                       [&](auto x) { return term(sites[index_of(x, extents)], couplings); });
    };
    const Measurement found = world.kernels->measure(world.fields, couplings);
    EXPECT_NEAR(found.f_terms, expected(f_terms), 1e-10);
    EXPECT_NEAR(found.d_terms, expected(d_terms), 1e-10);
    EXPECT_NEAR(found.soft_terms, expected(soft_terms), 1e-10);
  }
}

TEST(Mssm, EveryTermIsGaugeInvariant) {
  World world(all_on);
  for (int i = 0; i < 3; ++i) world.sweep(all_on);
  const auto terms = [&] {
    const Measurement m = world.kernels->measure(world.fields, all_on);
    std::vector values{m.plaquette3, m.plaquette2, m.f_terms, m.d_terms, m.soft_terms, m.action};
    for (const auto& of : m.scalar) values.insert(values.end(), {of.length2, of.hopping});
    return values;
  };
  const std::vector<double> before = terms();

  const GaugeTransformation colour(world.domain.extents, 3), flavour(world.domain.extents, 2);
  colour.apply(*world.fields.su3);
  flavour.apply(*world.fields.su2);
  EXPECT_GT(std::abs(terms()[5] - before[5]), 1);
  for (const Scalar s : scalars) {
    const Whole old(*world.fields.scalar[s], species[s].colours);
    fill(*world.fields.scalar[s], [&](const Coordinates& x) {
      const Dense turned = species[s].colours > 1 ? colour[x] * old[x] : old[x];
      return species[s].flavours > 1 ? turned * adj(flavour[x]) : turned;
    });
  }
  const std::vector<double> after = terms();
  for (std::size_t i = 0; i < before.size(); ++i) EXPECT_NEAR(after[i], before[i], 1e-10) << i;
}

TEST(Mssm, LocalChangesOfTheActionAddUpToTheGlobalOne) {
  for (const Couplings& couplings : models()) {
    World world(couplings);
    for (const Pass pass : {Pass::heatbath, Pass::overrelaxation, Pass::heatbath}) {
      EXPECT_LT(world.unaccounted(couplings, couplings, pass), 1e-10);
    }
  }
}

TEST(Mssm, TheScalingIdentityHoldsForAllFiveScalars) {
  EXPECT_LT(World(all_on).scaling_violation(all_on, all_on), 4);
}

TEST(Mssm, AWrongSignInTheUpdateIsCaught) {
  Couplings wrong = all_on;
  wrong.at = -wrong.at;
  EXPECT_GT(World(all_on).scaling_violation(wrong, all_on), 8);
  for (const auto coefficient :
       {&Couplings::yt, &Couplings::mu, &Couplings::at, &Couplings::ab, &Couplings::b}) {
    wrong = all_on;
    wrong.*coefficient *= -1;
    EXPECT_GT(World(all_on).unaccounted(wrong, all_on, Pass::heatbath), 1e-4);
  }
}

TEST(Mssm, AFreeScalarHasTheExactPropagator) {
  const ScalarCouplings free{0.8, 0.5};
  Couplings couplings;
  couplings.scalar[q] = free;
  World world(couplings);
  const Coordinates& extents = world.domain.extents;
  const std::array<Coordinates, 4> distances{
      {{0, 0, 0, 0}, {1, 0, 0, 0}, {0, 1, 0, 1}, {0, 0, 3, 0}}};

  std::array<std::vector<double>, distances.size()> series;
  for (int i = -20; i < 500; ++i) {
    world.sweep(couplings);
    const Whole phi(*world.fields.scalar[q], 3);
    for (std::size_t k = 0; i >= 0 && k < distances.size(); ++k) {
      series[k].push_back(mean_over(extents, [&](const Coordinates& x) {
        Coordinates y = x;
        for (const int mu : axes) y[mu] += distances[k][mu];
        return trace(adj(phi[x]) * phi[y]).real() / 6;
      }));
    }
  }
  for (std::size_t k = 0; k < distances.size(); ++k) {
    const double exact = mean_over(extents, [&](const Coordinates& n) {
      double p_hat2 = 0, phase = 0;
      for (const int mu : axes) {
        const double p = 2 * std::numbers::pi * n[mu] / extents[mu];
        p_hat2 += 2 - 2 * std::cos(p);
        phase += p * distances[k][mu];
      }
      return std::cos(phase) / (free.hopping * p_hat2 + free.mass2);
    });
    const Estimate found = estimate({series[k]});
    EXPECT_LT(found.error, 4e-4);
    EXPECT_NEAR(found.mean, exact, 4 * found.error) << k;
  }
}

}  // namespace
