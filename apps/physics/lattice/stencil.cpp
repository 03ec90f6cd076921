#include "lattice/stencil.hpp"

#include <algorithm>
#include <map>

namespace lattice {
namespace {

std::map<Step, Coordinates> displacements() {
  std::map<Step, Coordinates> all;
  for (const int mu : axes) {
    all[forward(mu)][mu] = 1;
    all[back(mu)][mu] = -1;
    for (const int nu : axes) {
      if (nu == mu) continue;
      all[forward_back(mu, nu)][mu] = 1;
      all[forward_back(mu, nu)][nu] = -1;
      all[back_back(mu, nu)][mu] = -1;
    }
  }
  return all;
}

bool is_one_block_in_order(const std::vector<Slot>& slots) {
  for (std::uint32_t lane = 0; lane < slots.size(); ++lane) {
    if (slots[lane].block != slots[0].block || slots[lane].lane != lane) return false;
  }
  return true;
}

}  // namespace

Stencil::Stencil(const Layout& layout) {
  std::map<std::vector<std::int32_t>, std::uint32_t> known_patterns;
  std::vector<std::int32_t> pattern;
  const auto add_piece = [&](Block block, const std::vector<Slot>& slots) {
    pattern.assign(layout.lanes(), -1);
    for (std::size_t lane = 0; lane < slots.size(); ++lane) {
      if (slots[lane].block == block) pattern[lane] = static_cast<std::int32_t>(slots[lane].lane);
    }
    const auto [known, is_new] = known_patterns.try_emplace(pattern, patterns_.size());
    if (is_new) patterns_.insert(patterns_.end(), pattern.begin(), pattern.end());
    pieces_.push_back({block, known->second, false});
  };
  const auto source_of = [&](const std::vector<Slot>& slots) -> Source {
    if (is_one_block_in_order(slots)) return {slots[0].block, false};
    const auto first = static_cast<std::uint32_t>(pieces_.size());
    for (auto slot = slots.begin(); slot != slots.end(); ++slot) {
      if (std::ranges::find(slots, slot->block, &Slot::block) == slot)
        add_piece(slot->block, slots);
    }
    pieces_.back().is_last = true;
    return {first, true};
  };

  const std::map<Step, Coordinates> steps = displacements();
  for (const auto& [step, by] : steps) {
    sources_[static_cast<int>(step)].reserve(layout.blocks().size());
  }
  std::vector<Coordinates> sites;
  std::vector<Slot> slots;
  for (const Block block : layout.blocks()) {
    sites.resize(layout.used_lanes(block));
    for (std::uint32_t lane = 0; lane < sites.size(); ++lane) {
      sites[lane] = layout.site({block, lane});
    }
    for (const auto& [step, by] : steps) {
      slots.clear();
      for (Coordinates x : sites) {
        for (const int mu : axes) x[mu] += by[mu];
        slots.push_back(layout.slot(x));
      }
      sources_[static_cast<int>(step)].push_back(source_of(slots));
    }
  }
}

}  // namespace lattice
