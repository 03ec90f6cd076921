// Polyakov and Wilson loops. Part of kernels.cpp, which includes it once for each target.

// The lines grow through the ranks along t one after the other, so the order of the products does
// not depend on where the lattice is cut.
template <class G>
std::complex<double> measure_polyakov_loop(const Field& time_links) {
  const Layout& layout = time_links.lattice().layout;
  const Domain& domain = layout.domain();
  const View<G> u(time_links);
  const int lanes = layout.lanes(), duration = domain.local[time_axis];
  const int sites = static_cast<int>(volume(domain.local) / duration);
  std::vector<G> lines((sites + lanes - 1) / lanes, diagonal<G>(1));
  const auto used_lanes = [&](int line) { return std::min(lanes, sites - line * lanes); };
  const int count = static_cast<int>(lines.size()), bytes = count * sizeof(G);

  if (domain.origin[time_axis] > 0) {
    MPI_Recv(lines.data(), bytes, MPI_BYTE, domain.behind[time_axis], 0, domain.comm,
             MPI_STATUS_IGNORE);
  }
  std::vector<Slot> slots;
  for (int t = 0; t < duration; ++t) {
    Coordinates x{0, 0, 0, t};
    for (int line = 0; line < count; ++line) {
      slots.resize(used_lanes(line));
      for (Slot& slot : slots) {
        slot = layout.slot(x);
        for (int mu = 0; mu < time_axis && ++x[mu] == domain.local[mu]; ++mu) x[mu] = 0;
      }
      lines[line] = lines[line] * u.gather(slots);
    }
  }

  std::array<Sum, 2> sums;
  if (domain.origin[time_axis] + duration < domain.extents[time_axis]) {
    MPI_Send(lines.data(), bytes, MPI_BYTE, domain.ahead[time_axis], 0, domain.comm);
  } else {
    for (int line = 0; line < count; ++line) {
      add_lanes(sums[0], trace(lines[line]).re, used_lanes(line));
      add_lanes(sums[1], trace(lines[line]).im, used_lanes(line));
    }
  }
  const std::vector<double> totals = Sum::totals(sums, domain.comm);
  const std::int64_t terms = colours * volume(domain.extents) / domain.extents[time_axis];
  return std::complex(totals[0], totals[1]) / static_cast<double>(terms);
}

// `side` is the straight line from x to x + T t. `bracket` joins the same points by going R steps
// along i first, and is widened a step at a time with the links at its foot and its `top`.
template <class G>
std::vector<double> measure_wilson_loops(const Links& links, int size) {
  Lattice& lattice = links[0].lattice();
  const LinkView<G> u = view_of<G>(links);
  Field side(lattice, colours, colours), top(lattice, colours, colours),
      bracket(lattice, colours, colours), next(lattice, colours, colours);
  const auto replace = [&](Field& field, auto value) {
    assign(next, [&, old = View<G>(field)](Block x) -> G { return value(old, x); });
    std::swap(field, next);
  };

  std::vector<double> loops(std::size_t{1} * size * size);
  for (int i = 0; i < time_axis; ++i) {
    assign(side, [](Block /*x*/) { return diagonal<G>(1); });
    top.copy(links[i]);
    for (int t = 0; t < size; ++t) {
      replace(side,
              [&](View<G> old, Block x) { return u[time_axis][x] * old(x, forward(time_axis)); });
      replace(top, [&](View<G> old, Block x) -> G { return old(x, forward(time_axis)); });
      bracket.copy(side);
      for (int r = 0; r < size; ++r) {
        replace(bracket, [&](View<G> old, Block x) {
          return u[i][x] * old(x, forward(i)) * adj(View<G>(top)[x]);
        });
        const double sum =
            mean(lattice, [&](Block x) { return dot(View<G>(bracket)[x], View<G>(side)[x]); });
        loops[r * size + t] += sum / (time_axis * colours);
      }
    }
  }
  return loops;
}
