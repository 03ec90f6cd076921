// The order of every reduction, and the pairs of ranks that carry it out.
//
// The order depends on the number of ranks alone, which makes results reproducible. First, as many
// leading ranks are combined in pairs as it takes to leave a power of two, called the leaves. Then,
// level by level, each block of leaves is combined with the block on its right.
//
// At level k a leaf may trade with any leaf of the other block, since both blocks' results are the
// same everywhere. So the partner is `leaf ^ mask`, where the mask has k as its top bit and the
// lower bits are chosen for the fewest hops: on a ring of four, 0 meets 3 and 1 meets 2.
#pragma once

#include <bit>
#include <span>
#include <vector>

#include "collective/reduction.hpp"
#include "mesh/mesh.hpp"

namespace pms {

class Leaves {
 public:
  explicit Leaves(int ranks)
      : count_(static_cast<int>(std::bit_floor(static_cast<unsigned>(ranks)))),
        pairs_(ranks - count_) {}

  int count() const { return count_; }
  int levels() const { return std::countr_zero(static_cast<unsigned>(count_)); }
  int leaf_of(int rank) const { return rank < 2 * pairs_ ? rank / 2 : rank - pairs_; }
  int first_rank(int leaf) const { return leaf < pairs_ ? 2 * leaf : leaf + pairs_; }
  // This rank acts for the leaf. It is the first too, unless the leaf is a pair.
  int last_rank(int leaf) const { return first_rank(leaf + 1) - 1; }

  // The whole reduction in one place: calls combine(left, right) with ranks whose values are to be
  // combined into the right one. The result ends up with the last rank.
  template <class Combine>
  void combine_all(Combine combine) const {
    combine_block({0, count_, 1}, combine);
  }

  // An aligned block of leaves, in which those of `done` each have been combined already.
  struct Block {
    int first, count, done;
  };
  template <class Combine>
  void combine_block(Block block, Combine combine) const {
    const int end = block.first + block.count;
    for (int leaf = block.first; block.done == 1 && leaf < std::min(end, pairs_); ++leaf)
      combine(first_rank(leaf), last_rank(leaf));
    for (int width = block.done; width < block.count; width *= 2) {
      for (int left = block.first + width - 1; left < end; left += 2 * width)
        combine(last_rank(left), last_rank(left + width));
    }
  }

 private:
  int count_;
  int pairs_;
};

class Butterfly : public Leaves {
 public:
  // Where hops cost nothing.
  explicit Butterfly(int ranks);
  // `nodes` has each rank's.
  Butterfly(const Mesh& mesh, std::span<const Node> nodes);

  int partner(int leaf, int level) const { return leaf ^ masks_[level]; }
  static bool is_left(int leaf, int level) { return (leaf >> level & 1) == 0; }
  // Bit k says whether the way from leaf 0 to `leaf` takes the step of level k.
  int steps_to(int leaf) const;
  // The part of `whole` that a leaf keeps if partners split their data at each of the first levels.
  Segment share(int leaf, int levels_done, Segment whole) const;

 private:
  std::vector<int> masks_;
};

}  // namespace pms
