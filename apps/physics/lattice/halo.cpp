#include "lattice/halo.hpp"

namespace lattice {

Halo::Halo(const Layout& layout) : layout_(layout) {
  const Domain& domain = layout.domain();
  for (const int mu : axes) {
    if (!domain.is_cut(mu)) continue;
    for (auto& shifts : shifts_) {
      shifts.push_back({domain.ahead[mu], domain.behind[mu]});
      shifts.push_back({domain.behind[mu], domain.ahead[mu]});
    }
    layout.for_own_and_halo_sites([&](const Coordinates& x) {
      Coordinates across = x;
      across[mu] = 0;
      if (layout.steps_outside(across) > 1) return;
      for (int nu = mu + 1; nu < dimensions; ++nu) {
        if (x[nu] < 0 || x[nu] == domain.local[nu]) return;
      }
      auto& shifts = shifts_[static_cast<int>(domain.parity(x))];
      Shift& upward = shifts[shifts.size() - 2];
      Shift& downward = shifts.back();
      if (x[mu] == domain.local[mu] - 1) upward.sent.push_back(layout.slot(x));
      if (x[mu] == -1) upward.received.push_back(layout.slot(x));
      if (x[mu] == 0) downward.sent.push_back(layout.slot(x));
      if (x[mu] == domain.local[mu]) downward.received.push_back(layout.slot(x));
    });
  }
}

template <class Real>
void Halo::exchange(Real* field, int reals, Parity parity) {
  const std::size_t lanes = layout_.lanes();
  const auto first_of = [&](Slot slot) { return field + slot.block * lanes * reals + slot.lane; };
  const auto room_for = [&](std::vector<std::byte>& buffer, const std::vector<Slot>& slots) {
    buffer.resize(std::max(buffer.size(), slots.size() * reals * sizeof(Real)));
    return reinterpret_cast<Real*>(buffer.data());
  };
  MPI_Datatype type = sizeof(Real) == sizeof(float) ? MPI_FLOAT : MPI_DOUBLE;

  const std::vector<Shift>& shifts = shifts_[static_cast<int>(parity)];
  if (shifts.empty()) return;
  const double start = clock();
  for (const Shift& shift : shifts) {
    Real* out = room_for(outgoing_, shift.sent);
    Real* in = room_for(incoming_, shift.received);
    for (const Slot slot : shift.sent) {
      const Real* site = first_of(slot);
      for (int k = 0; k < reals; ++k) *out++ = site[k * lanes];
    }
    MPI_Sendrecv(outgoing_.data(), static_cast<int>(shift.sent.size()) * reals, type, shift.to, 0,
                 in, static_cast<int>(shift.received.size()) * reals, type, shift.from, 0,
                 layout_.domain().comm, MPI_STATUS_IGNORE);
    for (const Slot slot : shift.received) {
      Real* site = first_of(slot);
      for (int k = 0; k < reals; ++k) site[k * lanes] = *in++;
    }
  }
  seconds_ += clock() - start;
}

template void Halo::exchange(float*, int, Parity);
template void Halo::exchange(double*, int, Parity);

}  // namespace lattice
