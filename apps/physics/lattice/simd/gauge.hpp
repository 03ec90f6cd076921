// The Wilson action of a gauge field. `G` is the Matrix type of a link.

// The A for which the plaquettes at U_mu(x) sum to Re tr(U_mu(x) A), within the first
// `Dimensions` axes.
template <int Dimensions = dimensions, class G>
HWY_INLINE void sum_staples(G& HWY_RESTRICT sum, const LinkView<G>& u, Block x, int mu) {
  for (auto& element : sum.elements) element.re = element.im = constant<typename G::Lanes>(0);
  prefetch(&u[mu][x] + 1);
  for (const int nu : axes) {
    if (nu == mu || nu >= Dimensions) continue;
    add_path(sum, u[nu](x, forward(mu)), adj(u[mu](x, forward(nu))), adj(u[nu][x]));
    add_path(sum, adj(u[nu](x, forward_back(mu, nu))), adj(u[mu](x, back(nu))), u[nu](x, back(nu)));
  }
}

template <int Dimensions = dimensions, class G>
HWY_INLINE G staples(const LinkView<G>& u, Block x, int mu) {
  G sum;
  sum_staples<Dimensions>(sum, u, x, mu);
  return sum;
}

// Re tr(U_p) in one plane.
template <class G>
HWY_INLINE auto plaquette_trace(const LinkView<G>& u, Block x, int mu, int nu) {
  return dot(u[mu][x] * u[nu](x, forward(mu)), u[nu][x] * u[mu](x, forward(nu)));
}

// The mean of Re tr(U_p) / N.
template <class G>
double plaquette(const Links& links) {
  const LinkView<G> u = view_of<G>(links);
  const double sum = mean(links[0].lattice(), [&](Block x) {
    auto planes = constant<typename G::Lanes>(0);
    for (const int mu : axes) {
      for (int nu = 0; nu < mu; ++nu) planes += plaquette_trace(u, x, mu, nu);
    }
    return planes;
  });
  return sum / (6 * G::rows);
}

// Each direction in turn, and in each the even blocks and then the odd.
template <class VisitRun>
void visit_by_parities(Links& links, VisitRun visit) {
  constexpr Block blocks_in_run = 256;
  for (const int mu : axes) {
    for (const Parity parity : parities) {
      // The odd blocks start where the even ones ended, which is still in the cache.
      const Blocks all = links[mu].lattice().layout.blocks(parity);
      const Block runs = (all.size() + blocks_in_run - 1) / blocks_in_run;
      for (Block run = 0; run < runs; ++run) {
        const Block first =
            all.first + blocks_in_run * (parity == Parity::even ? run : runs - 1 - run);
        visit(Blocks{first, std::min(first + blocks_in_run, all.past)}, mu);
      }
      links[mu].update_halo_for_staples(mu, parity);
    }
  }
}

// Every link sees the same neighbours as above, but memory is gone through once and not eight
// times. The eight stages move through time together. One lags a slice behind the stage before if
// their links share plaquettes across slices, and then also starts a slice later, since time wraps
// round.
template <class VisitRun>
void visit_as_wavefront(const Layout& layout, VisitRun visit) {
  const int slices = layout.time_slices();
  for (int step = 0; step < slices + 2 * dimensions; ++step) {
    for (const int mu : axes) {
      for (const Parity parity : parities) {
        const int lag = mu + (mu == time_axis || parity == Parity::odd ? 1 : 0);
        const int slice = step - lag;
        if (slice >= lag && slice < lag + slices) visit(layout.blocks(parity, slice % slices), mu);
      }
    }
  }
}

// Calls `visit(blocks, mu, the first one's random)` for every Batch of links, in an order in which
// the links of one call and of those on other ranks share no plaquette.
template <class G, class Visit>
void for_each_link(Links& links, Dice& dice, Visit visit) {
  const Layout& layout = links[0].lattice().layout;
  const std::array steps{dice.next(), dice.next(), dice.next(), dice.next()};
  const auto visit_run = [&](Blocks run, int mu) HWY_ATTR {
    for (Block x = run.first; x < run.past; x += Batch<G>::capacity) {
      visit(Blocks{x, std::min(x + Batch<G>::capacity, run.past)}, mu,
            Random<typename G::Lanes>(steps[mu], layout, x));
    }
  };
  layout.time_slices() != 0 ? visit_as_wavefront(layout, visit_run)
                            : visit_by_parities(links, visit_run);
}

// Draws every link from the Haar measure.
template <class G>
void randomise(Links& links, Dice& dice) {
  const LinkView<G> u = view_of<G>(links);
  for_each_link<G>(links, dice, [&](Blocks blocks, int mu, const auto& random) {
    for (const Block x : blocks) {
      u[mu][x] = random.further_on(x - blocks.first).template gaussian<G>();
      reunitarise(u[mu][x]);
    }
  });
}
