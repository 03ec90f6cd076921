#include "su3/scales.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace su3 {
namespace {

constexpr double flow_reference = 0.3, sommer_reference = 1.65;

// The polynomial through so many neighbouring points, as near to centred on `middle` as they go.
class Interpolation {
 public:
  Interpolation(std::span<const double> x, std::span<const double> y, int middle, int points) {
    points = std::min(points, static_cast<int>(x.size()));
    const int first = std::clamp(middle - points / 2, 0, static_cast<int>(x.size()) - points);
    x_ = x.subspan(first, points);
    differences_.assign(y.begin() + first, y.begin() + first + points);
    for (int order = 1; order < points; ++order) {
      for (int i = points - 1; i >= order; --i) {
        differences_[i] = (differences_[i] - differences_[i - 1]) / (x_[i] - x_[i - order]);
      }
    }
  }

  struct Point {
    double value, slope;
  };
  Point at(double x) const {
    Point point{0, 0};
    for (std::size_t i = x_.size(); i-- > 0;) {
      point = {point.value * (x - x_[i]) + differences_[i],
               point.slope * (x - x_[i]) + point.value};
    }
    return point;
  }

 private:
  std::span<const double> x_;
  std::vector<double> differences_;  // Newton's divided ones.
};

// The first x at which y rises through `level`. It is not trusted between points that are more
// than `widest` times as large as each other.
double crossing(std::span<const double> x, std::span<const double> y, double level, int points,
                double widest) {
  const auto past = std::ranges::find_if(y, [&](double value) { return !(value < level); });
  if (past == y.begin() || past == y.end() || std::isnan(*past)) return NAN;
  const int above = static_cast<int>(past - y.begin());
  double low = x[above - 1], high = x[above];
  if (high > widest * low) return NAN;
  const Interpolation curve(x, y, above, points);
  for (int halving = 0; halving < 60; ++halving) {
    const double middle = (low + high) / 2;
    (curve.at(middle).value < level ? low : high) = middle;
  }
  return low;
}

double flow_crossing(std::span<const double> times, std::span<const double> values) {
  return crossing(times, values, flow_reference, least_flow_times, 1.5);
}

}  // namespace

double flow_scale_t0(std::span<const double> times, std::span<const double> t2e) {
  return flow_crossing(times, t2e);
}

double flow_scale_w0(std::span<const double> times, std::span<const double> t2e) {
  std::vector<double> slopes(times.size());
  for (int i = 0; i < std::ssize(times); ++i) {
    slopes[i] = times[i] * Interpolation(times, t2e, i, 5).at(times[i]).slope;
  }
  return std::sqrt(flow_crossing(times, slopes));
}

double static_potential(double shorter, double longer) {
  return shorter > 0 && longer > 0 ? std::log(shorter / longer) : NAN;
}

// With V = constant - e / r + sigma r, the difference between r and r + 1 is the force at their
// geometric mean, and r^2 times the force is linear in r^2.
double sommer_scale(std::span<const double> potential) {
  std::vector<double> squares, forces;
  for (int r = 1; r < std::ssize(potential); ++r) {
    squares.push_back(r * (r + 1));
    forces.push_back(squares.back() * (potential[r] - potential[r - 1]));
  }
  return std::sqrt(crossing(squares, forces, sommer_reference, 2, INFINITY));
}

}  // namespace su3
