#include "lattice/layout.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

namespace lattice {
namespace {

// The extents of the piece of the box that one lane holds. They stay even, so that the lanes of a
// block agree in parity. Halving a cut direction would leave the halo's blocks half empty, so those
// come last. The slowest direction stays longest, which keeps its slices small enough for the
// cache.
Coordinates piece_of(const Domain& domain, int lanes) {
  Coordinates piece = domain.local;
  const auto merit = [&](int mu) {
    return std::tuple(piece[mu] % 4 == 0, !domain.is_cut(mu), piece[mu], -mu);
  };
  for (; lanes > 1; lanes /= 2) {
    const int mu = std::ranges::max(axes, {}, merit);
    if (piece[mu] % 4 == 0) piece[mu] /= 2;
  }
  return piece;
}

struct Placing {
  int group;  // The face or edge, and the parity. The rank's own sites are groups 0 and 1.
  std::uint32_t order;
  std::uint32_t padded_index;
};

}  // namespace

Coordinates Layout::padded_extents(const Domain& domain) {
  Coordinates padded = domain.local;
  for (const int mu : axes) padded[mu] += domain.is_cut(mu) ? 2 : 0;
  return padded;
}

Layout::Layout(const Domain& domain, int lanes)
    : domain_(domain), lanes_(lanes), padded_(padded_extents(domain)), slots_(volume(padded_)) {
  const Coordinates piece = piece_of(domain, lanes);
  Coordinates pieces{};
  for (const int mu : axes) pieces[mu] = domain.local[mu] / piece[mu];
  if (volume(pieces) == lanes && volume(domain.grid) == 1) time_slices_ = piece[time_axis];

  std::vector<Placing> placings;
  placings.reserve(slots_.size());
  for_own_and_halo_sites([&](const Coordinates& x) {
    Coordinates side{}, which{}, within{};
    for (const int mu : axes) {
      if (x[mu] < 0 || x[mu] == domain.local[mu]) {
        side[mu] = x[mu] < 0 ? 1 : 2;
      } else {
        which[mu] = x[mu] / piece[mu];
        within[mu] = x[mu] % piece[mu];
      }
    }
    placings.push_back(
        {static_cast<int>(2 * index_of(side, {3, 3, 3, 3})) + static_cast<int>(domain.parity(x)),
         static_cast<std::uint32_t>(index_of(within, piece) * volume(pieces) +
                                    index_of(which, pieces)),
         static_cast<std::uint32_t>(padded_index(x))});
  });
  std::ranges::sort(placings, {}, [](const Placing& p) { return std::pair(p.group, p.order); });

  int group = -1, lane = lanes;
  for (const Placing& placing : placings) {
    if (std::exchange(group, placing.group) != placing.group || lane == lanes) {
      ++blocks_with_halo_;
      lane = 0;
    }
    slots_[placing.padded_index] = (blocks_with_halo_ - 1) * lanes + lane++;
    for (int parity = group; parity < 2; ++parity) ends_[parity] = blocks_with_halo_;
  }

  used_lanes_.resize(ends_[1]);
  global_indices_.resize(std::size_t{ends_[1]} * lanes);
  for (std::int64_t i = 0; i < volume(domain.local); ++i) {
    const Coordinates x = coordinates_of(i, domain.local);
    ++used_lanes_[slot(x).block];
    global_indices_[slots_[padded_index(x)]] = domain.global_index(x);
  }
}

int Layout::steps_outside(const Coordinates& x) const {
  return static_cast<int>(
      std::ranges::count_if(axes, [&](int mu) { return x[mu] < 0 || x[mu] >= domain_.local[mu]; }));
}

std::int64_t Layout::padded_index(Coordinates x) const {
  for (const int mu : axes) {
    if (domain_.is_cut(mu)) {
      ++x[mu];
    } else if (x[mu] < 0 || x[mu] == padded_[mu]) {
      x[mu] = x[mu] < 0 ? padded_[mu] - 1 : 0;
    }
  }
  return index_of(x, padded_);
}

Coordinates Layout::site(Slot slot) const {
  Coordinates x = coordinates_of(global_indices(slot.block)[slot.lane], domain_.extents);
  for (const int mu : axes) x[mu] -= domain_.origin[mu];
  return x;
}

}  // namespace lattice
