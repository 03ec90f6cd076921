// What follows from an ensemble's means of flowed energies and of Wilson loops, in lattice units.
// Each gives NaN where the data do not reach.
#pragma once

#include <span>

namespace su3 {

// So many flow times are needed to interpolate between them.
inline constexpr int least_flow_times = 4;

// Where t^2 E first reaches 0.3, from its values at ascending times.
double flow_scale_t0(std::span<const double> times, std::span<const double> t2e);
// The root of the time at which t d(t^2 E)/dt first reaches 0.3.
double flow_scale_w0(std::span<const double> times, std::span<const double> t2e);

// From the loops of one width and of the durations T and T + 1.
double static_potential(double shorter, double longer);
// Where r^2 dV/dr first reaches 1.65, from the potential at r = 1, 2 and so on.
double sommer_scale(std::span<const double> potential);

}  // namespace su3
