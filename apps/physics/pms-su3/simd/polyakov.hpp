// Polyakov loops. Part of kernels.cpp, which includes it once for each target.

// The traces of the loops through this rank's part of the last time slice, with x running fastest.
// The lines grow through the ranks along t one after the other, so the order of the products does
// not depend on where the lattice is cut.
template <class G>
std::vector<std::complex<double>> polyakov_traces(const Field& time_links) {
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

  if (domain.origin[time_axis] + duration < domain.extents[time_axis]) {
    MPI_Send(lines.data(), bytes, MPI_BYTE, domain.ahead[time_axis], 0, domain.comm);
    return {};
  }
  using V = typename G::Lanes;
  std::vector<std::complex<double>> traces;
  traces.reserve(sites);
  for (int line = 0; line < count; ++line) {
    std::array<RealOf<V>, lanes_of<V>> re, im;
    hn::StoreU(trace(lines[line]).re, hn::DFromV<V>(), re.data());
    hn::StoreU(trace(lines[line]).im, hn::DFromV<V>(), im.data());
    for (int lane = 0; lane < used_lanes(line); ++lane) traces.emplace_back(re[lane], im[lane]);
  }
  return traces;
}

template <class G>
std::complex<double> measure_polyakov_loop(const Field& time_links) {
  const Domain& domain = time_links.lattice().domain;
  std::array<Sum, 2> sums;
  for (const std::complex<double>& loop : polyakov_traces<G>(time_links)) {
    sums[0].add(loop.real());
    sums[1].add(loop.imag());
  }
  const std::vector<double> totals = Sum::totals(sums, domain.comm);
  const std::int64_t terms = colours * volume(domain.extents) / domain.extents[time_axis];
  return std::complex(totals[0], totals[1]) / static_cast<double>(terms);
}

// The traces go into a field that is zero outside the last time slice, whose halo can shift them.
template <class G>
std::vector<double> measure_polyakov_correlators(const Field& time_links, int farthest) {
  using Scalar = Matrix<typename G::Lanes, 1>;
  Lattice& lattice = time_links.lattice();
  const Domain& domain = lattice.domain;
  Field loops(lattice, 1, 1), shifted(lattice, 1, 1), next(lattice, 1, 1);
  assign(loops, [](Block /*x*/) { return diagonal<Scalar>(0); });
  const std::vector<std::complex<double>> traces = polyakov_traces<G>(time_links);
  std::int64_t site = volume(domain.local) - std::ssize(traces);
  for (const std::complex<double>& loop : traces) {
    const std::array parts{loop.real(), loop.imag()};
    loops.set(lattice.layout.slot(coordinates_of(site++, domain.local)), parts.data());
  }
  loops.update_halo();

  const double weight = domain.extents[time_axis] / double{time_axis * colours * colours};
  std::vector<double> correlators(farthest + 1);
  for (int i = 0; i < time_axis; ++i) {
    shifted.copy(loops);
    for (double& correlator : correlators) {
      const View<Scalar> here(loops), there(shifted);
      correlator += weight * mean(lattice, [&](Block x) { return dot(here[x], there[x]); });
      assign(next, [&](Block x) -> Scalar { return there(x, forward(i)); });
      std::swap(shifted, next);
    }
  }
  return correlators;
}
