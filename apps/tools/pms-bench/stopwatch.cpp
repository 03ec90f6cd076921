#include "stopwatch.hpp"

#include <algorithm>

namespace bench {
namespace {

constexpr std::size_t most_batches = 7;

bool is_same_distance(double one, double other) { return one <= 1.5 * other && other <= 1.5 * one; }

Figure median_by(double Figure::* key, std::vector<Figure> figures) {
  std::sort(figures.begin(), figures.end(),
            [key](const Figure& one, const Figure& other) { return one.*key < other.*key; });
  return figures[(figures.size() - 1) / 2];
}

}  // namespace

Figure microseconds_for(Payload& payload, const Operation& repeat, double seconds,
                        CoreDistance* distance) {
  const auto seconds_for = [&](long repeats) {
    MPI_Barrier(payload.torus.comm);
    const double start = MPI_Wtime();
    for (long done = 0; done < repeats; ++done, ++payload.step) repeat();
    return payload.torus.over_all(MPI_Wtime() - start, MPI_MAX);
  };
  const auto line = [distance] { return distance != nullptr ? distance->nanoseconds() : 0; };

  // The first touch of each page is slow, and a library works through its buffers by degrees.
  long repeats = 1;
  double warming = seconds_for(1), last = seconds_for(1);
  for (long done = 2; last < seconds / most_batches || (done < 1024 && warming < seconds);) {
    if (last < seconds / most_batches) repeats *= 2;
    warming += last = seconds_for(repeats);
    done += repeats;
  }

  std::vector<Figure> batches;
  double before = line(), spent = 0;
  while (batches.empty() || (batches.size() < most_batches && spent < seconds)) {
    spent += last = seconds_for(repeats);
    const double after = line();
    if (is_same_distance(before, after) || spent > 3 * seconds)
      batches.push_back({1e6 * last / static_cast<double>(repeats), std::min(before, after)});
    before = after;
  }
  const double commonest = median_by(&Figure::line_nanoseconds, batches).line_nanoseconds;
  const auto is_elsewhere = [commonest](const Figure& batch) {
    return !is_same_distance(batch.line_nanoseconds, commonest);
  };
  batches.erase(std::remove_if(batches.begin(), batches.end(), is_elsewhere), batches.end());
  return median_by(&Figure::value, batches);
}

}  // namespace bench
