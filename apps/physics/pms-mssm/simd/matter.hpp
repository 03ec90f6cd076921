// The scalars on the lattice, and their hopping terms. Part of kernels.cpp, which includes it once
// for each target.
//
// With G the SU(3) link and W the SU(2) link, a scalar at x + mu is carried to x as G phi W^+. The
// action has hopping |G phi(x + mu) W^+ - phi(x)|^2 for each link.

class Matter {
 public:
  Matter(const Fields& fields, const Couplings& couplings)
      : fields_(fields), couplings_(couplings) {
    if (fields.su3) g_.emplace(view_of<Su3>(*fields.su3));
    if (fields.su2) w_.emplace(view_of<Su2>(*fields.su2));
  }

  template <Scalar S>
  View<Multiplet<S>> view() const {
    return View<Multiplet<S>>(*fields_.scalar[S]);
  }

  template <class Visit>
  HWY_INLINE void for_each_present(Visit visit) const {
    for_each_scalar([&](auto s) {
      if (fields_.scalar[s]) visit(s);
    });
  }

  Site site(Block x) const {
    Site site;
    for_each_scalar([&](auto s) {
      site.get<s>() = fields_.scalar[s] ? view<s>()[x] : diagonal<Multiplet<s>>(0);
    });
    return site;
  }

  // The sums of the neighbours, carried to x.
  template <Scalar S>
  Multiplet<S> from_ahead(Block x) const {
    auto sum = diagonal<Multiplet<S>>(0);
    for (const int mu : axes) {
      sum = sum + flavour_turned(colour_turned(view<S>()(x, forward(mu)), x, mu), x, mu);
    }
    return sum;
  }

  template <Scalar S>
  Multiplet<S> from_behind(Block x) const {
    auto sum = diagonal<Multiplet<S>>(0);
    for (const int mu : axes) {
      Multiplet<S> phi = view<S>()(x, back(mu));
      if constexpr (species[S].colours > 1) {
        if (g_) phi = adj((*g_)[mu](x, back(mu))) * phi;
      }
      if constexpr (species[S].flavours > 1) {
        if (w_) phi = phi * (*w_)[mu](x, back(mu));
      }
      sum = sum + phi;
    }
    return sum;
  }

  // Each adds to K, where the action has -Re tr(link K).
  void add_pull(Su3& k, Block x, int mu) const {
    for_each_present([&](auto s) {
      if constexpr (species[s].colours > 1) {
        add_product(k, flavour_turned(view<s>()(x, forward(mu)), x, mu), adj(weighted<s>(x)));
      }
    });
  }

  void add_pull(Su2& k, Block x, int mu) const {
    for_each_present([&](auto s) {
      if constexpr (species[s].flavours > 1) {
        add_product(k, adj(colour_turned(view<s>()(x, forward(mu)), x, mu)), weighted<s>(x));
      }
    });
  }

 private:
  template <class M>
  HWY_INLINE M colour_turned(const M& phi, [[maybe_unused]] Block x,
                             [[maybe_unused]] int mu) const {
    if constexpr (M::rows > 1) {
      if (g_) return (*g_)[mu][x] * phi;
    }
    return phi;
  }

  template <class M>
  HWY_INLINE M flavour_turned(const M& phi, [[maybe_unused]] Block x,
                              [[maybe_unused]] int mu) const {
    if constexpr (M::columns > 1) {
      if (w_) return phi * adj((*w_)[mu][x]);
    }
    return phi;
  }

  template <Scalar S>
  HWY_INLINE Multiplet<S> weighted(Block x) const {
    return 2 * couplings_.scalar[S]->hopping * view<S>()[x];
  }

  const Fields& fields_;
  const Couplings& couplings_;
  std::optional<LinkView<Su3>> g_;
  std::optional<LinkView<Su2>> w_;
};
