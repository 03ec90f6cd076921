#include "su3/kernels.hpp"

#include <cmath>

#include "lattice/signals.hpp"

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "su3/kernels.cpp"
#include <hwy/foreach_target.h>
#include "lattice/simd/all.hpp"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace su3::HWY_NAMESPACE {

using namespace lattice::HWY_NAMESPACE;

// clang-format off
#include "su3/simd/smearing.hpp"
#include "su3/simd/flow.hpp"
#include "su3/simd/loops.hpp"
#include "su3/simd/polyakov.hpp"
// clang-format on

template <class V>
class VectorKernels : public Kernels {
  using G = Matrix<V, colours>;

  int lanes() const override { return lanes_of<V>; }

  double peak_flops() const override {
    constexpr int rounds = 1 << 20, chains = 12;
    volatile double unknown = 0.5;
    double fastest = INFINITY;
    for (int trial = 0; trial < 20; ++trial) {
      const V half = constant<V>(unknown);
      std::array<V, chains> sums;
      for (V& sum : sums) sum = constant<V>(unknown);
      const double start = MPI_Wtime();
      for (int round = 0; round < rounds; ++round) {
#pragma GCC unroll 12
        for (V& sum : sums) sum = hn::MulAdd(sum, half, half);
      }
      for (const V sum : sums) unknown = hn::GetLane(sum) / 2;
      fastest = std::min(fastest, MPI_Wtime() - start);
    }
    return 2.0 * lanes() * chains * rounds / fastest;
  }

  void randomise(Links& links, Dice dice) const override {
    lattice::HWY_NAMESPACE::randomise<G>(links, dice);
  }

  void update(Links& links, double beta, Pass pass, Dice& dice) const override {
    const LinkView<G> u = view_of<G>(links);
    for_each_link<G>(links, dice, [&](Blocks blocks, int mu, const Random<V>& random) {
      Batch<G> batch(u[mu], blocks);
      for (const Block x : blocks) sum_staples(batch.k[x - blocks.first], u, x, mu);
      move(batch, beta / colours, pass, random);
    });
  }

  double plaquette(const Links& links) const override {
    return lattice::HWY_NAMESPACE::plaquette<G>(links);
  }

  Plaquettes plaquettes(const Links& links) const override { return measure_plaquettes<G>(links); }

  double link_trace(const Links& links) const override {
    const LinkView<G> u = view_of<G>(links);
    const double sum = mean(links[0].lattice(), [&](Block x) {
      return trace(u[0][x]).re + trace(u[1][x]).re + trace(u[2][x]).re + trace(u[3][x]).re;
    });
    return sum / (dimensions * colours);
  }

  std::complex<double> polyakov_loop(const Links& links) const override {
    return measure_polyakov_loop<G>(links[time_axis]);
  }

  std::vector<double> polyakov_correlators(const Links& links, int farthest) const override {
    return measure_polyakov_correlators<G>(links[time_axis], farthest);
  }

  std::vector<double> wilson_loops(const Links& links, int size) const override {
    return measure_wilson_loops<G>(links, {size, size});
  }

  std::vector<double> smeared_loops(const Links& links, LoopSize size,
                                    Smearing smearing) const override {
    return measure_wilson_loops<G>(smeared_in_space<G>(links, smearing), size);
  }

  std::vector<Flowed> flow(const Links& links, const std::vector<double>& times,
                           double longest_step) const override {
    Flow<G> flowing(links);
    std::vector<Flowed> results;
    double now = 0;
    for (const double time : times) {
      const int steps = static_cast<int>(std::ceil((time - now) / longest_step - 1e-9));
      for (int step = 0; step < steps; ++step) flowing.advance((time - now) / steps);
      now = time;
      results.push_back(flowing.measure());
    }
    return results;
  }
};

std::unique_ptr<Kernels> make_kernels(Precision precision) {
  if (precision == Precision::single) return std::make_unique<VectorKernels<Vector<float>>>();
  return std::make_unique<VectorKernels<Vector<double>>>();
}

}  // namespace su3::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace su3 {

HWY_EXPORT(make_kernels);

std::unique_ptr<Kernels> Kernels::make(Precision precision) {
  return HWY_DYNAMIC_DISPATCH(make_kernels)(precision);
}

}  // namespace su3
#endif
