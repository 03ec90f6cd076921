#include "lattice/halo.hpp"

#include <algorithm>

namespace lattice {
namespace {

enum class Way : std::uint8_t { up, down };

// The halo's sites beyond the faces across mu, in the order of their slots. Among those of one
// parity, that order is the same on every rank.
std::vector<Coordinates> sites_beyond(const Layout& layout, int mu) {
  std::vector<Coordinates> sites;
  layout.for_own_and_halo_sites([&](const Coordinates& x) {
    if (x[mu] < 0 || x[mu] == layout.domain().local[mu]) sites.push_back(x);
  });
  std::ranges::sort(sites, {}, [&](const Coordinates& x) {
    const Slot slot = layout.slot(x);
    return std::pair(slot.block, slot.lane);
  });
  return sites;
}

// It fills those of `sites` that are wanted and have one of the parities.
template <class Wanted>
Shift shift_into(const Layout& layout, std::span<const Coordinates> sites, int mu, Way way,
                 std::span<const Parity> its_parities, Wanted is_wanted) {
  const Domain& domain = layout.domain();
  const bool is_up = way == Way::up;
  std::vector<Slot> sent, received;
  for (const Parity parity : its_parities) {
    for (const Coordinates& x : sites) {
      if ((x[mu] < 0) != is_up || !is_wanted(x)) continue;
      Coordinates source = x;
      source[mu] = is_up ? domain.local[mu] - 1 : 0;
      if (domain.parity(x) == parity) received.push_back(layout.slot(x));
      if (domain.parity(source) == parity) sent.push_back(layout.slot(source));
    }
  }
  return {{is_up ? domain.ahead[mu] : domain.behind[mu], std::move(sent), layout.lanes()},
          {is_up ? domain.behind[mu] : domain.ahead[mu], std::move(received), layout.lanes()}};
}

}  // namespace

Halo::Halo(const Layout& layout) : comm_(layout.domain().comm) {
  const Domain& domain = layout.domain();
  for (const int mu : axes) {
    if (!domain.is_cut(mu)) continue;
    const std::vector<Coordinates> sites = sites_beyond(layout, mu);
    const auto is_on_face = [&](const Coordinates& x) { return layout.steps_outside(x) == 1; };
    const auto has_come_before = [&](const Coordinates& x) {
      return std::all_of(axes.begin() + mu + 1, axes.end(),
                         [&](int nu) { return x[nu] >= 0 && x[nu] < domain.local[nu]; });
    };
    const auto is_below_only_here = [&](const Coordinates& x) {
      return std::ranges::count(x, -1) == 1;
    };
    const auto pairs = [&](auto is_wanted) {
      const auto pair = [&](Parity parity) {
        return std::array{shift_into(layout, sites, mu, Way::up, {&parity, 1}, is_wanted),
                          shift_into(layout, sites, mu, Way::down, {&parity, 1}, is_wanted)};
      };
      return std::array{pair(Parity::even), pair(Parity::odd)};
    };
    cuts_.push_back({mu, pairs(is_on_face), pairs(has_come_before),
                     shift_into(layout, sites, mu, Way::up, parities, is_below_only_here)});
  }
}

void Halo::exchange(const SiteArray& field, Parity parity) {
  for (Cut& cut : cuts_) {
    auto& [up, down] = cut.faces_with_edges[static_cast<int>(parity)];
    run_together(field, std::array{&up, &down});
  }
}

void Halo::exchange_for_staples(const SiteArray& field, int mu, Parity parity) {
  std::vector<Shift*> across, along;
  for (Cut& cut : cuts_) {
    auto& [up, down] = cut.faces[static_cast<int>(parity)];
    if (cut.mu != mu) across.insert(across.end(), {&up, &down});
    if (cut.mu == mu && parity == Parity::odd) along.push_back(&cut.below);
  }
  run_together(field, across);
  run_together(field, along);
}

void Halo::run_together(const SiteArray& field, std::span<Shift* const> shifts) {
  if (shifts.empty()) return;
  const double start = clock();
  const int count = static_cast<int>(shifts.size());
  std::array<MPI_Request, std::size_t{4} * dimensions> requests{};
  for (int n = 0; n < count; ++n)
    requests[n] = shifts[n]->received.start_receiving(field, buffers_[n].incoming, n, comm_);
  for (int n = 0; n < count; ++n)
    requests[count + n] = shifts[n]->sent.start_sending(field, buffers_[n].outgoing, n, comm_);
  MPI_Waitall(2 * count, requests.data(), MPI_STATUSES_IGNORE);
  for (int n = 0; n < count; ++n) shifts[n]->received.unpack(field, buffers_[n].incoming);
  seconds_ += clock() - start;
}

}  // namespace lattice
