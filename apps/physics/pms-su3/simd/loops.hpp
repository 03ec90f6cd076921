// Wilson loops. Part of kernels.cpp, which includes it once for each target.

template <class G>
Plaquettes measure_plaquettes(const Links& links) {
  const LinkView<G> u = view_of<G>(links);
  const std::vector<double> sums = means(links[0].lattice(), [&](Block x) {
    auto spatial = constant<typename G::Lanes>(0), temporal = spatial;
    for (int i = 0; i < time_axis; ++i) {
      spatial += plaquette_trace(u, x, i, (i + 1) % time_axis);
      temporal += plaquette_trace(u, x, i, time_axis);
    }
    return std::array{spatial, temporal};
  });
  return {sums[0] / (time_axis * colours), sums[1] / (time_axis * colours)};
}

// `side` is the straight line from x to x + T t. `bracket` joins the same points by going R steps
// along i first, and is widened a step at a time with the links at its foot and its `top`.
template <class G>
std::vector<double> measure_wilson_loops(const Links& links, LoopSize size) {
  Lattice& lattice = links[0].lattice();
  const LinkView<G> u = view_of<G>(links);
  Field side(lattice, colours, colours), top(lattice, colours, colours),
      bracket(lattice, colours, colours), next(lattice, colours, colours);
  const auto replace = [&](Field& field, auto value) {
    assign(next, [&, old = View<G>(field)](Block x) -> G { return value(old, x); });
    std::swap(field, next);
  };

  std::vector<double> loops(std::size_t{1} * size.space * size.time);
  for (int i = 0; i < time_axis; ++i) {
    assign(side, [](Block /*x*/) { return diagonal<G>(1); });
    top.copy(links[i]);
    for (int t = 0; t < size.time; ++t) {
      leave_if_stopping(lattice.domain.comm);
      replace(side,
              [&](View<G> old, Block x) { return u[time_axis][x] * old(x, forward(time_axis)); });
      replace(top, [&](View<G> old, Block x) -> G { return old(x, forward(time_axis)); });
      bracket.copy(side);
      for (int r = 0; r < size.space; ++r) {
        replace(bracket, [&](View<G> old, Block x) {
          return u[i][x] * old(x, forward(i)) * adj(View<G>(top)[x]);
        });
        const double sum =
            mean(lattice, [&](Block x) { return dot(View<G>(bracket)[x], View<G>(side)[x]); });
        loops[r * size.time + t] += sum / (time_axis * colours);
      }
    }
  }
  return loops;
}
