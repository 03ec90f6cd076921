// The Wilson action of a gauge field. `G` is the Matrix type of a link.

// The A for which the plaquettes at U_mu(x) sum to Re tr(U_mu(x) A).
template <class G>
HWY_INLINE G staples(const LinkView<G>& u, Block x, int mu) {
  G sum = diagonal<G>(0);
  for (const int nu : axes) {
    if (nu == mu) continue;
    add_product(sum, u[nu](x, forward(mu)), adj(u[nu][x] * u[mu](x, forward(nu))));
    add_product(sum, adj(u[mu](x, back(nu)) * u[nu](x, forward_back(mu, nu))), u[nu](x, back(nu)));
  }
  return sum;
}

// The mean of Re tr(U_p) / N.
template <class G>
double plaquette(const Links& links) {
  const LinkView<G> u = view_of<G>(links);
  const double sum = mean(links[0].lattice(), [&](Block x) {
    auto planes = constant<typename G::Lanes>(0);
    for (const int mu : axes) {
      for (int nu = 0; nu < mu; ++nu) {
        planes += dot(u[mu][x] * u[nu](x, forward(mu)), u[nu][x] * u[mu](x, forward(nu)));
      }
    }
    return planes;
  });
  return sum / (6 * G::rows);
}

// Calls `visit(x, mu, random)` for every block of links, in an order in which the links of one call
// and of those on other ranks share no plaquette.
template <class G, class Visit>
void for_each_link(Links& links, Dice& dice, Visit visit) {
  const Layout& layout = links[0].lattice().layout;
  for (const int mu : axes) {
    const Dice step = dice.next();
    for (const Parity parity : parities) {
      for (const Block x : layout.blocks(parity)) {
        visit(x, mu, Random<typename G::Lanes>(step, layout, x));
      }
      links[mu].update_halo(parity);
    }
  }
}

// Draws every link from the Haar measure.
template <class G>
void randomise(Links& links, Dice& dice) {
  const LinkView<G> u = view_of<G>(links);
  for_each_link<G>(links, dice, [&](Block x, int mu, Random<typename G::Lanes> random) {
    u[mu][x] = random.template gaussian<G>();
    reunitarise(u[mu][x]);
  });
}
