// Steps that smooth a gauge field, and stout smearing in space, after Morningstar and Peardon.
// Part of kernels.cpp, which includes it once for each target.

template <class G>
G traceless_antihermitian(const G& m) {
  G part = 0.5 * (m - adj(m));
  const auto excess = trace(part).im * constant<typename G::Lanes>(1.0 / colours);
  for (int i = 0; i < colours; ++i) part(i, i).im -= excess;
  return part;
}

// The series of exp(m / 4), squared twice. It is good to 1e-12 for the longest flow step allowed.
template <class G>
G exponential(const G& m) {
  const G one = diagonal<G>(1);
  G sum = one;
  for (int order = 9; order > 0; --order) sum = one + (0.25 / order) * (m * sum);
  for (int i = 0; i < 2; ++i) sum = sum * sum;
  return sum;
}

// Only links in space change, and only by staples in space, so the transfer matrix stays the same.
template <class G>
Links smeared_in_space(const Links& start, Smearing smearing) {
  Lattice& lattice = start[0].lattice();
  Links links = unit_links(lattice, colours), next = unit_links(lattice, colours);
  for (const int mu : axes) links[mu].copy(start[mu]);
  for (int step = 0; step < smearing.steps; ++step) {
    leave_if_stopping(lattice.domain.comm);
    const LinkView<G> u = view_of<G>(links);
    for (int i = 0; i < time_axis; ++i) {
      assign(next[i], [&](Block x) {
        const G force = traceless_antihermitian(u[i][x] * staples<time_axis>(u, x, i));
        return exponential(-smearing.weight * force) * u[i][x];
      });
    }
    for (int i = 0; i < time_axis; ++i) std::swap(links[i], next[i]);
  }
  return links;
}
