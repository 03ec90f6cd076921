// What pms-su3 does to its links, compiled for each kind of vector and each precision.
#pragma once

#include <complex>

#include "lattice/theory.hpp"

namespace su3 {

using namespace lattice;

inline constexpr int colours = 3;

// Twelve products of 198 operations and five sums of 18 for the staples, and 196 for each subgroup.
// Random numbers, the heatbath's functions and reunitarisation are not counted. This is the
// plain algorithm's count; the kernels save about an eighth by deriving each staple's last row.
inline constexpr int flops_per_link_update = 12 * 198 + 5 * 18 + 3 * 196;

// How many more matrices a site needs while these are measured. Smeared loops need as many as the
// flow.
inline constexpr int matrices_for_loops = 4, matrices_for_flow = 2 * dimensions;

struct Plaquettes {
  double spatial, temporal;
};

struct LoopSize {
  int space, time;
};

struct Smearing {
  int steps;
  double weight;  // Of each staple.
};

struct Flowed {
  double energy;  // The density, from the clover.
  double charge;
};

class Kernels {
 public:
  // For the vectors that choose_simd() has chosen.
  static std::unique_ptr<Kernels> make(Precision precision);
  virtual ~Kernels() = default;

  virtual int lanes() const = 0;
  // Of one core, with nothing but fused multiply-adds on registers.
  virtual double peak_flops() const = 0;

  virtual void randomise(Links& links, Dice dice) const = 0;
  virtual void update(Links& links, double beta, Pass pass, Dice& dice) const = 0;

  // Traces are divided by 3.
  virtual double plaquette(const Links& links) const = 0;
  virtual Plaquettes plaquettes(const Links& links) const = 0;
  virtual double link_trace(const Links& links) const = 0;
  virtual std::complex<double> polyakov_loop(const Links& links) const = 0;
  // Re P(x) P(x + R i)* for R from 0 to `farthest`, over the three axes i of space.
  virtual std::vector<double> polyakov_correlators(const Links& links, int farthest) const = 0;

  // These three throw an Interruption if the run is told to stop.
  // R steps in space by T in time, both from 1 to `size`, with T running fastest.
  virtual std::vector<double> wilson_loops(const Links& links, int size) const = 0;
  // The same, after the links in space have been smeared.
  virtual std::vector<double> smeared_loops(const Links& links, LoopSize size,
                                            Smearing smearing) const = 0;
  // At ascending flow times.
  virtual std::vector<Flowed> flow(const Links& links, const std::vector<double>& times,
                                   double longest_step) const = 0;
};

}  // namespace su3
