#include <gtest/gtest.h>

#include <numbers>

#include "lattice/statistics.hpp"
#include "reference.hpp"
#include "su3/observables.hpp"

namespace {

using namespace reference;
using std::numbers::pi;

class Su3 : public testing::TestWithParam<Precision> {
 protected:
  void heat(double beta, int sweeps) {
    while (sweeps-- > 0) kernels->update(links, beta, Pass::heatbath, dice);
  }

  // Every measurement.
  std::vector<double> observables() const {
    std::vector<double> values = kernels->wilson_loops(links, 2);
    const su3::Flowed flowed = kernels->flow(links, {0.1}, 0.05).front();
    const Number polyakov = kernels->polyakov_loop(links);
    values.insert(values.end(), {kernels->plaquette(links), polyakov.real(), polyakov.imag(),
                                 flowed.energy, flowed.charge / 100});
    for (const std::vector<double>& more : {kernels->smeared_loops(links, {2, 2}, {3, 0.15}),
                                            kernels->polyakov_correlators(links, 2)}) {
      values.insert(values.end(), more.begin(), more.end());
    }
    return values;
  }

  // U_mu(x) = exp(i angle(x) diag(1, -1, 0))
  template <class Angle>
  void set_abelian(int mu, Angle angle) {
    fill(links[mu], [&](const Coordinates& x) {
      Dense link = unit(3);
      link(0, 0) = std::polar(1.0, angle(x));
      link(1, 1) = std::conj(link(0, 0));
      return link;
    });
  }

  // One quantum through the plane of mu and mu + 1, in each of two colours. Returns its density.
  double add_flux(int mu) {
    const double b = 2 * pi / (extents[mu] * extents[mu + 1]);
    set_abelian(mu + 1, [&](const Coordinates& x) { return b * x[mu]; });
    set_abelian(mu, [&](const Coordinates& x) {
      return x[mu] == extents[mu] - 1 ? -b * extents[mu] * x[mu + 1] : 0;
    });
    return b;
  }

  const Coordinates extents{4, 6, 4, 8};
  const double rounding = GetParam() == Precision::single ? 1e-5 : 1e-12;
  const Domain domain{extents};
  const std::unique_ptr<su3::Kernels> kernels = su3::Kernels::make(GetParam());
  Lattice lattice{domain, GetParam(), kernels->lanes()};
  Links links = unit_links(lattice, 3);
  Dice dice{1};
};

INSTANTIATE_TEST_SUITE_P(, Su3, testing::Values(Precision::single, Precision::double_));

TEST_P(Su3, LoopsAreTheProductsAlongTheirPaths) {
  heat(7, 3);
  const std::array u{Whole(links[0], 3), Whole(links[1], 3), Whole(links[2], 3),
                     Whole(links[3], 3)};
  const auto line = [&](Coordinates x, int mu, int length) {
    Dense product = unit(3);
    for (int step = 0; step < length; ++step) product = product * u[mu][moved(x, mu, step)];
    return product;
  };
  const auto loop = [&](int mu, int r, int nu, int t) {
    return mean_over(extents, [&](const Coordinates& x) {
      return trace(line(x, mu, r) * line(moved(x, mu, r), nu, t) *
                   adj(line(x, nu, t) * line(moved(x, nu, t), mu, r)))
                 .real() /
             3;
    });
  };

  double plaquette = 0;
  for (const int mu : axes) {
    for (int nu = 0; nu < mu; ++nu) plaquette += loop(mu, 1, nu, 1) / 6;
  }
  EXPECT_NEAR(kernels->plaquette(links), plaquette, rounding);
  const su3::Plaquettes split = kernels->plaquettes(links);
  EXPECT_NEAR(split.spatial, (loop(0, 1, 1, 1) + loop(0, 1, 2, 1) + loop(1, 1, 2, 1)) / 3,
              rounding);
  EXPECT_NEAR(split.temporal, 2 * plaquette - split.spatial, rounding);
  const std::vector<double> loops = kernels->wilson_loops(links, 3);
  for (const auto& [r, t] : {std::pair{1, 1}, {1, 3}, {3, 2}}) {
    EXPECT_NEAR(loops[(r - 1) * 3 + t - 1],
                (loop(0, r, 3, t) + loop(1, r, 3, t) + loop(2, r, 3, t)) / 3, rounding);
  }
  const auto polyakov = [&](const Coordinates& x) {
    return trace(line(x, time_axis, extents[time_axis])) / 3.0;
  };
  EXPECT_NEAR(std::abs(kernels->polyakov_loop(links) - mean_over(extents, polyakov)), 0, rounding);
  const std::vector<double> correlators = kernels->polyakov_correlators(links, 3);
  for (const int r : {0, 1, 3}) {
    const Number expected = mean_over(extents, [&](const Coordinates& x) {
      const Number ahead =
          polyakov(moved(x, 0, r)) + polyakov(moved(x, 1, r)) + polyakov(moved(x, 2, r));
      return polyakov(x) * std::conj(ahead) / 3.0;
    });
    EXPECT_NEAR(correlators[r], expected.real(), rounding);
  }
}

// A wave in the links along x, which changes sign from each time slice to the next. A step of stout
// smearing lowers the angle at y by weight * (sin(angle - angle ahead) + sin(angle - angle
// behind)).
TEST_P(Su3, SmearingSmoothsInSpaceAndNotInTime) {
  const double weight = 0.15;
  std::vector<double> angles{0.3, -0.1, 0.5, 0.0, -0.4, 0.2};
  set_abelian(0, [&](const Coordinates& x) { return angles[x[1]] * (x[time_axis] % 2 - 0.5) * 2; });
  for (int step = 0; step < 2; ++step) {
    const std::vector<double> old = angles;
    for (int y = 0; y < 6; ++y) {
      angles[y] -=
          weight * (std::sin(old[y] - old[(y + 1) % 6]) + std::sin(old[y] - old[(y + 5) % 6]));
    }
  }
  const std::vector<double> loops = kernels->smeared_loops(links, {3, 2}, {2, weight});
  for (int r = 1; r <= 3; ++r) {
    double along_x = 0;
    for (const double angle : angles) along_x += (1 + 2 * std::cos(2 * r * angle)) / 3 / 6;
    EXPECT_NEAR(loops[2 * r - 2], (along_x + 2) / 3, rounding);
    EXPECT_NEAR(loops[2 * r - 1], 1, rounding);
  }
}

TEST_P(Su3, MeasurementsAreGaugeInvariant) {
  heat(6, 3);
  const std::vector<double> before = observables();
  const double link_trace = kernels->link_trace(links);
  GaugeTransformation(extents, 3).apply(links);
  const std::vector<double> after = observables();
  for (std::size_t i = 0; i < before.size(); ++i) EXPECT_NEAR(after[i], before[i], rounding) << i;
  EXPECT_GT(std::abs(kernels->link_trace(links) - link_trace), 0.1);
}

TEST_P(Su3, OverrelaxationMovesTheLinksAndKeepsTheAction) {
  heat(6, 2);
  const double plaquette = kernels->plaquette(links), link_trace = kernels->link_trace(links);
  kernels->update(links, 6, Pass::overrelaxation, dice);
  EXPECT_NEAR(kernels->plaquette(links), plaquette, rounding);
  EXPECT_GT(std::abs(kernels->link_trace(links) - link_trace), 0.01);
}

TEST_P(Su3, TheHeatbathFollowsTheStrongCouplingSeries) {
  kernels->randomise(links, {2});
  for (const double beta : {0.0, 0.3, 1.5}) {
    heat(beta, 10);
    std::vector<double> plaquettes(400);
    for (double& plaquette : plaquettes) {
      heat(beta, 1);
      plaquette = kernels->plaquette(links);
    }
    const Estimate found = estimate({plaquettes});
    EXPECT_LT(found.error, 3e-4);
    EXPECT_NEAR(found.mean, beta / 18 + beta * beta / 216 - 5 * std::pow(beta, 4) / 93312,
                4 * found.error);
  }
}

// The linearised flow is the heat equation.
TEST_P(Su3, TheFlowDampsAWaveAtTheRateOfItsMomentum) {
  const double p = 2 * pi / extents[time_axis], p_hat = 2 * std::sin(p / 2);
  set_abelian(0, [&](const Coordinates& x) { return 0.02 * std::sin(p * x[time_axis]); });
  const std::vector<su3::Flowed> flowed = kernels->flow(links, {0, 0.5}, 0.05);
  EXPECT_NEAR(flowed[1].energy / flowed[0].energy, std::exp(-2 * p_hat * p_hat * 0.5), 1e-4);
}

TEST_P(Su3, TheFlowsErrorIsOfThirdOrder) {
  heat(6, 5);
  const auto energy = [&](double step) { return kernels->flow(links, {0.4}, step).front().energy; };
  const double best = energy(0.00625);
  EXPECT_GT(std::abs((energy(0.1) - best) / (energy(0.05) - best)), 6);
}

TEST_P(Su3, AUniformFieldHasItsChargeAndEnergy) {
  const double b = add_flux(0), e = add_flux(2);
  const su3::Flowed found = kernels->flow(links, {0}, 0.1).front();
  EXPECT_NEAR(found.charge, 2 * std::sin(b) / b * std::sin(e) / e, 100 * rounding);
  EXPECT_NEAR(found.energy, 2 * (std::pow(std::sin(b), 2) + std::pow(std::sin(e), 2)), rounding);
}

// The flow leaves such a field as it is, so t^2 E grows as t^2.
TEST_P(Su3, TheSummaryGivesAUniformFieldsT0AndW0) {
  const double energy = 2 * std::pow(std::sin(add_flux(0)), 2);
  const su3::Observables wanted{.flow_times = {0.8, 1.0, 1.2, 1.4, 1.6}, .flow_step = 0.1};
  History history{wanted.columns(), wanted.derived(extents), 1};
  history.rows.push_back({1, 0, wanted.measure(links, *kernels, true)});
  const std::string summary = history.summary(0, "");
  const auto stated = [&](const std::string& start) {
    return std::stod(summary.substr(summary.find(start) + start.size()));
  };
  EXPECT_NEAR(stated("# t0 = "), std::sqrt(0.3 / energy), 1e-4);
  EXPECT_NEAR(stated("# w0 = "), std::pow(0.15 / energy, 0.25), 1e-4);
}

}  // namespace
