#include "lattice/halo.hpp"

#include <algorithm>
#include <span>

namespace lattice {

namespace {

// Calls copy(field's number, buffer's number, count) for the sites at `slots`. In a message, sites
// go in groups that are laid out like a block, so that a whole block is one piece.
template <class Real, class Copy>
void for_pieces(Real* field, Real* buffer, std::span<const Slot> slots, std::size_t lanes,
                std::size_t reals, Copy copy) {
  while (!slots.empty()) {
    const std::span<const Slot> group = slots.first(std::min(lanes, slots.size()));
    std::size_t lane = 0;
    while (lane < group.size() && group[lane].block == group[0].block && group[lane].lane == lane)
      ++lane;
    if (lane == lanes) {
      copy(field + group[0].block * lanes * reals, buffer, lanes * reals);
    } else {
      for (lane = 0; lane < group.size(); ++lane) {
        Real* site = field + group[lane].block * lanes * reals + group[lane].lane;
        for (std::size_t k = 0; k < reals; ++k)
          copy(site + k * lanes, buffer + k * group.size() + lane, 1);
      }
    }
    buffer += group.size() * reals;
    slots = slots.subspan(group.size());
  }
}

}  // namespace

Halo::Halo(const Layout& layout) : layout_(layout) {
  const Domain& domain = layout.domain();
  for (const int mu : axes) {
    if (!domain.is_cut(mu)) continue;
    // The halo's sites in the order of their slots, which is the same on every rank.
    std::vector<std::pair<std::pair<Block, std::uint32_t>, Coordinates>> sites;
    layout.for_own_and_halo_sites([&](const Coordinates& x) {
      const auto is_outside = [&](int nu) { return x[nu] < 0 || x[nu] == domain.local[nu]; };
      if (is_outside(mu) && std::none_of(axes.begin() + mu + 1, axes.end(), is_outside))
        sites.push_back({{layout.slot(x).block, layout.slot(x).lane}, x});
    });
    std::ranges::sort(sites);
    for (auto& cuts : cuts_)
      cuts.push_back(
          {Shift{domain.ahead[mu], domain.behind[mu]}, Shift{domain.behind[mu], domain.ahead[mu]}});
    for (const auto& [slot, x] : sites) {
      const int side = x[mu] < 0 ? 0 : 1;
      Coordinates source = x;
      source[mu] = x[mu] < 0 ? domain.local[mu] - 1 : 0;
      cuts_[static_cast<int>(domain.parity(x))].back()[side].received.push_back(layout.slot(x));
      cuts_[static_cast<int>(domain.parity(source))].back()[side].sent.push_back(
          layout.slot(source));
    }
  }
}

template <class Real>
void Halo::exchange(Real* field, int reals, Parity parity) {
  const std::size_t lanes = layout_.lanes();
  const auto room_for = [&](std::vector<std::byte>& buffer, const std::vector<Slot>& slots) {
    buffer.resize(std::max(buffer.size(), slots.size() * reals * sizeof(Real)));
    return reinterpret_cast<Real*>(buffer.data());
  };
  const auto count = [reals](const std::vector<Slot>& slots) {
    return static_cast<int>(slots.size()) * reals;
  };
  MPI_Datatype type = sizeof(Real) == sizeof(float) ? MPI_FLOAT : MPI_DOUBLE;
  MPI_Comm comm = layout_.domain().comm;

  const std::vector<Cut>& cuts = cuts_[static_cast<int>(parity)];
  if (cuts.empty()) return;
  const double start = clock();
  for (const Cut& cut : cuts) {
    std::array<MPI_Request, 4> requests{};
    for (const int side : {0, 1}) {
      const Shift& shift = cut[side];
      MPI_Irecv(room_for(incoming_[side], shift.received), count(shift.received), type, shift.from,
                side, comm, &requests[side]);
    }
    for (const int side : {0, 1}) {
      const Shift& shift = cut[side];
      Real* out = room_for(outgoing_[side], shift.sent);
      for_pieces(field, out, shift.sent, lanes, reals,
                 [](const Real* own, Real* packed, std::size_t n) { std::copy_n(own, n, packed); });
      MPI_Isend(out, count(shift.sent), type, shift.to, side, comm, &requests[2 + side]);
    }
    MPI_Waitall(requests.size(), requests.data(), MPI_STATUSES_IGNORE);
    for (const int side : {0, 1}) {
      for_pieces(field, reinterpret_cast<Real*>(incoming_[side].data()), cut[side].received, lanes,
                 reals,
                 [](Real* own, const Real* packed, std::size_t n) { std::copy_n(packed, n, own); });
    }
  }
  seconds_ += clock() - start;
}

template void Halo::exchange(float*, int, Parity);
template void Halo::exchange(double*, int, Parity);

}  // namespace lattice
