#include "mssm/kernels.hpp"

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "mssm/kernels.cpp"
#include <hwy/foreach_target.h>
#include "lattice/simd/all.hpp"

HWY_BEFORE_NAMESPACE();
namespace mssm::HWY_NAMESPACE {
namespace {

using namespace lattice::HWY_NAMESPACE;

#include "mssm/simd/potential.hpp"
#include "mssm/simd/matter.hpp"
#include "mssm/simd/moves.hpp"
// clang-format on

template <Scalar S>
Measurement::OfScalar measure_scalar(const Lattice& lattice, const Matter& matter,
                                     const Couplings& couplings) {
  const std::vector<double> values = means(lattice, [&](Block x) {
    Site site = matter.site(x);
    const Multiplet<S>& phi = matter.view<S>()[x];
    const auto across = [&](double h) {
      return potential_with<S>((1 + h) * phi, site, couplings) -
             potential_with<S>((1 - h) * phi, site, couplings);
    };
    // V is quartic along the ray through phi, so this difference formula for phi dV/dphi is exact.
    const V slope = (constant<V>(8) * across(0.5) - across(1)) / constant<V>(6);
    return std::array{norm(phi), dot(phi, matter.from_ahead<S>(x)), slope};
  });
  const double kinetic = 2 * couplings.scalar[S]->hopping * (dimensions * values[0] - values[1]);
  return {values[0], values[1] / dimensions,
          (2 * kinetic + values[2]) / (2 * species[S].colours * species[S].flavours)};
}

class VectorKernels : public Kernels {
  int lanes() const override { return lanes_of<V>; }

  void randomise(Fields& fields, Dice dice) const override {
    if (fields.su3) lattice::HWY_NAMESPACE::randomise<Su3>(*fields.su3, dice);
    if (fields.su2) lattice::HWY_NAMESPACE::randomise<Su2>(*fields.su2, dice);
    for_each_scalar([&](auto s) {
      if (!fields.scalar[s]) return;
      assign(*fields.scalar[s], [&, step = dice.next()](Block x) {
        return Random<V>(step, fields.lattice.layout, x).gaussian<Multiplet<s>>();
      });
    });
  }

  Outcome update(Fields& fields, const Couplings& couplings, Pass pass, Dice& dice) const override {
    const Matter matter(fields, couplings);
    std::array<Sum, scalars.size() + 1> sums;
    Sum& change = sums.back();
    if (fields.su3) update_links<Su3>(*fields.su3, *couplings.beta3, matter, pass, dice, change);
    if (fields.su2) update_links<Su2>(*fields.su2, *couplings.beta2, matter, pass, dice, change);
    matter.for_each_present([&](auto s) {
      update_scalar<s>(*fields.scalar[s], matter, couplings, pass, dice.next(), sums[s], change);
    });

    const Domain& domain = fields.lattice.domain;
    const std::vector<double> totals = Sum::totals(sums, domain.comm);
    const auto sites = static_cast<double>(volume(domain.extents));
    Outcome outcome{.action_change = totals.back() / sites};
    for (const Scalar s : scalars) outcome.acceptance[s] = totals[s] / sites;
    return outcome;
  }

  Measurement measure(const Fields& fields, const Couplings& couplings) const override {
    const Matter matter(fields, couplings);
    Measurement result;
    if (fields.su3) result.plaquette3 = plaquette<Su3>(*fields.su3);
    if (fields.su2) result.plaquette2 = plaquette<Su2>(*fields.su2);
    const std::vector<double> terms = means(fields.lattice, [&](Block x) {
      const Potential v = potential(matter.site(x), couplings);
      return std::array{v.f_terms, v.d_terms, v.soft_terms};
    });
    result.f_terms = terms[0];
    result.d_terms = terms[1];
    result.soft_terms = terms[2];
    result.action = terms[0] + terms[1] + terms[2] +
                    6 * couplings.beta3.value_or(0) * (1 - result.plaquette3) +
                    6 * couplings.beta2.value_or(0) * (1 - result.plaquette2);
    matter.for_each_present([&](auto s) {
      const auto& of = result.scalar[s] = measure_scalar<s>(fields.lattice, matter, couplings);
      result.action += 2 * dimensions * couplings.scalar[s]->hopping * (of.length2 - of.hopping);
    });
    return result;
  }
};

std::unique_ptr<Kernels> make_kernels() { return std::make_unique<VectorKernels>(); }

}  // namespace
}  // namespace mssm::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mssm {

HWY_EXPORT(make_kernels);

std::unique_ptr<Kernels> Kernels::make() { return HWY_DYNAMIC_DISPATCH(make_kernels)(); }

}  // namespace mssm
#endif
