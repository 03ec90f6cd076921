// Where a rank keeps each site. Sites are stored in blocks, one site to a vector lane, and all of a
// block's sites have one parity.
//
// The rank's box is halved until there is one piece for each lane, and a block takes the same site
// from every piece. Its neighbours in any direction are then one other block, with the lanes
// permuted at the edge of a piece. Where extents cannot be halved, a block takes consecutive sites,
// and its neighbours come from several blocks. The halo follows the rank's own sites. It is one
// site deep in the cut directions, and has the edges that staples need.
#pragma once

#include <vector>

#include "lattice/domain.hpp"

namespace lattice {

using Block = std::uint32_t;

// Consecutive blocks. Clang 14 cannot compile libstdc++'s iota_view.
struct Blocks {
  struct Iterator {
    Block operator*() const { return block; }
    void operator++() { ++block; }
    bool operator==(const Iterator&) const = default;

    Block block;
  };

  Iterator begin() const { return {first}; }
  Iterator end() const { return {past}; }
  Block size() const { return past - first; }

  Block first, past;
};

struct Slot {
  Block block;
  std::uint32_t lane;
};

class Layout {
 public:
  Layout(const Domain& domain, int lanes);

  // Of the rank's box with the whole rim around it.
  static Coordinates padded_extents(const Domain& domain);
  // In how many cut directions a site lies outside the rank's box.
  int steps_outside(const Coordinates& x) const;
  // In the order of their index in the padded box.
  template <class Visit>
  void for_own_and_halo_sites(Visit visit) const {
    for (std::int64_t i = 0; i < volume(padded_); ++i) {
      Coordinates x = coordinates_of(i, padded_);
      for (const int mu : axes) x[mu] -= domain_.is_cut(mu) ? 1 : 0;
      if (steps_outside(x) <= 2) visit(x);
    }
  }

  const Domain& domain() const { return domain_; }
  int lanes() const { return lanes_; }
  Block blocks_with_halo() const { return blocks_with_halo_; }
  Blocks blocks() const { return {0, ends_[1]}; }
  Blocks blocks(Parity parity) const {
    return parity == Parity::even ? Blocks{0, ends_[0]} : Blocks{ends_[0], ends_[1]};
  }
  // The blocks of each parity fall into this many equal slices across time, which wrap round. It is
  // 0 if they do not, or if there is a halo.
  int time_slices() const { return time_slices_; }
  Blocks blocks(Parity parity, int slice) const {
    const Block size = ends_[0] / time_slices_, first = blocks(parity).first + slice * size;
    return {first, first + size};
  }

  // A coordinate may lie one step outside the box, and wraps round where the direction is not cut.
  Slot slot(const Coordinates& x) const {
    const std::uint32_t number = slots_[padded_index(x)];
    return {number / lanes_, number % lanes_};
  }
  // Of a block of the rank's own. Spare lanes hold harmless values that nothing reads.
  int used_lanes(Block block) const { return used_lanes_[block]; }
  const std::uint32_t* global_indices(Block block) const {
    return &global_indices_[std::size_t{block} * lanes_];
  }
  Coordinates site(Slot slot) const;

 private:
  std::int64_t padded_index(Coordinates x) const;

  const Domain& domain_;
  int lanes_;
  Coordinates padded_;
  std::array<Block, 2> ends_{};  // Of the even and of the odd blocks.
  Block blocks_with_halo_ = 0;
  int time_slices_ = 0;
  std::vector<std::uint32_t> slots_;
  std::vector<std::uint32_t> global_indices_;
  std::vector<std::uint8_t> used_lanes_;
};

}  // namespace lattice
