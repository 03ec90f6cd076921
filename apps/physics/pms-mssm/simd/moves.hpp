// Passes over one field. Part of kernels.cpp, which includes it once for each target.

// The action is linear in a link, so these moves need no accept step.
template <class G>
void update_links(Links& links, double beta, const Matter& matter, Pass pass, Dice& dice,
                  Sum& action_change) {
  const LinkView<G> view = view_of<G>(links);
  const Layout& layout = links[0].lattice().layout;
  for_each_link<G>(links, dice, [&](Blocks blocks, int mu, const Random<V>& random) {
    Batch<G> batch(view[mu], blocks);
    std::array<V, Batch<G>::capacity> before;
    for (Block n = 0; n < batch.size; ++n) {
      batch.k[n] = beta / G::rows * staples(view, blocks.first + n, mu);
      matter.add_pull(batch.k[n], blocks.first + n, mu);
      before[n] = trace(batch.u[n] * batch.k[n]).re;
    }
    move(batch, 1, pass, random);
    for (Block n = 0; n < batch.size; ++n) {
      add_lanes(action_change, before[n] - trace(batch.u[n] * batch.k[n]).re,
                layout.used_lanes(blocks.first + n));
    }
  });
}

// The action of a scalar at one site is 8 hopping |phi - mean|^2 + V, where `mean` is that of its
// neighbours. Moves are made for a Gaussian with V replaced by slope |phi|^2, and accepted with the
// rest. The slope is V's own near where the scalar is likely to be. It must not depend on the
// scalar's present value, or the moves would not be reversible.
template <Scalar S>
V effective_slope(const Multiplet<S>& mean, double stiffness, Site& site,
                  const Couplings& couplings) {
  const double spread = species[S].colours * species[S].flavours / stiffness;
  const V length2 = hn::Max(norm(mean), constant<V>(1e-100));
  const auto at = [&](double excess) {
    const V stretch = hn::Sqrt(constant<V>(1) + constant<V>(excess) / length2);
    return potential_with<S>(stretch * mean, site, couplings);
  };
  const V slope = (at(1.5 * spread) - at(0.5 * spread)) * constant<V>(1 / spread);
  return hn::Max(slope, constant<V>(-0.5 * stiffness));
}

template <Scalar S>
void update_scalar(Field& field, const Matter& matter, const Couplings& couplings, Pass pass,
                   const Dice& dice, Sum& accepted, Sum& action_change) {
  const Layout& layout = field.lattice().layout;
  const View<Multiplet<S>> view(field);
  const double hopping = couplings.scalar[S]->hopping, stiffness = 2 * dimensions * hopping;
  for (const Parity parity : parities) {
    for (const Block x : layout.blocks(parity)) {
      Random<V> random(dice, layout, x);
      Site site = matter.site(x);
      const Multiplet<S>& old = view[x];
      const Multiplet<S> mean =
          hopping / stiffness * (matter.from_ahead<S>(x) + matter.from_behind<S>(x));
      const V curvature =
          constant<V>(stiffness) + effective_slope<S>(mean, stiffness, site, couplings);
      const Multiplet<S> centre = constant<V>(stiffness) / curvature * mean;
      const Multiplet<S> proposal =
          pass == Pass::heatbath
              ? centre + constant<V>(1) / hn::Sqrt(curvature) * random.gaussian<Multiplet<S>>()
              : 2.0 * centre - old;

      const auto action = [&](const Multiplet<S>& phi) {
        return constant<V>(stiffness) * norm(phi - mean) + potential_with<S>(phi, site, couplings);
      };
      const V change = action(proposal) - action(old);
      const V expected = curvature * (norm(proposal - centre) - norm(old - centre));
      const auto accept = hn::Log(hn::DFromV<V>(), random.uniform()[0]) < expected - change;
      view[x] = matrix_of<Multiplet<S>>([&](int i, int j) {
        return Complex<V>{hn::IfThenElse(accept, proposal(i, j).re, old(i, j).re),
                          hn::IfThenElse(accept, proposal(i, j).im, old(i, j).im)};
      });
      add_lanes(accepted, hn::IfThenElseZero(accept, constant<V>(1)), layout.used_lanes(x));
      add_lanes(action_change, hn::IfThenElseZero(accept, change), layout.used_lanes(x));
    }
    field.update_halo(parity);
  }
}
