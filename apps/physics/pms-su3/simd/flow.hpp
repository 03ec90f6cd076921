// The Wilson flow, dU/dt = -TA(U A) U with A the staples and TA the traceless antihermitian part.
// Part of kernels.cpp, which includes it once for each target.

template <class G>
class Flow {
  using V = typename G::Lanes;

 public:
  explicit Flow(const Links& start)
      : lattice_(start[0].lattice()),
        links_(unit_links(lattice_, colours)),
        exponents_(unit_links(lattice_, colours)) {
    for (const int mu : axes) {
      links_[mu].copy(start[mu]);
      links_[mu].update_halo();  // The clover reads more of it than staples do.
    }
  }

  // Luscher's third-order Runge-Kutta step, with one stored exponent.
  void advance(double step) {
    leave_if_stopping(lattice_.domain.comm);
    stage(0, step / 4);
    stage(-17.0 / 9, step * 8 / 9);
    stage(-1, step * 3 / 4);
  }

  Flowed measure() const {
    const std::vector<double> densities = means(lattice_, [&](Block x) {
      V energy = constant<V>(0), charge = energy;
      for (int i = 0; i < time_axis; ++i) {
        const G electric = field_strength(x, i, time_axis);
        const G magnetic = field_strength(x, (i + 1) % time_axis, (i + 2) % time_axis);
        energy += norm(electric) + norm(magnetic);
        charge += dot(electric, magnetic);
      }
      return std::array{energy, charge};
    });
    const auto sites = static_cast<double>(volume(lattice_.domain.extents));
    return {densities[0], densities[1] * sites / (4 * std::numbers::pi * std::numbers::pi)};
  }

 private:
  void stage(double kept, double step) {
    const LinkView<G> z = view_of<G>(exponents_);
    for (const int mu : axes) {
      for (const Block x : lattice_.layout.blocks()) {
        z[mu][x] = kept * z[mu][x] - step * traceless_antihermitian(u_[mu][x] * staples(u_, x, mu));
      }
    }
    for (const int mu : axes) {
      assign(links_[mu], [&](Block x) { return exponential(z[mu][x]) * u_[mu][x]; });
    }
  }

  // From the four plaquettes of the plane that meet at x.
  G field_strength(Block x, int mu, int nu) const {
    const View<G>&a = u_[mu], &b = u_[nu];
    G leaves = a[x] * b(x, forward(mu)) * adj(b[x] * a(x, forward(nu)));
    add_product(leaves, b[x] * adj(b(x, back(mu)) * a(x, forward_back(nu, mu))), a(x, back(mu)));
    add_product(leaves, adj(b(x, back_back(mu, nu)) * a(x, back(mu))),
                a(x, back_back(mu, nu)) * b(x, back(nu)));
    add_product(leaves, adj(b(x, back(nu))) * a(x, back(nu)),
                b(x, forward_back(mu, nu)) * adj(a[x]));
    return 0.25 * traceless_antihermitian(leaves);
  }

  Lattice& lattice_;
  Links links_, exponents_;
  LinkView<G> u_ = view_of<G>(links_);
};
