#include "shm/block_pool.hpp"

#include <algorithm>
#include <bit>

namespace pms {

[[gnu::hot]] void BlockPool::look_for_released_blocks() {
  const auto& released = releases_[index(rank_)].generations;
  for (std::uint64_t lent = ~free_; lent != 0; lent &= lent - 1) {
    const int own = std::countr_zero(lent);
    if (released[own].load(std::memory_order_acquire) == generations_[own])
      free_ |= std::uint64_t{1} << own;
  }
}

// A spare that suits becomes the last.
[[gnu::hot]] bool BlockPool::has_block_for(WorldRank to, std::size_t bytes) {
  for (unsigned spare = spare_count_; spare-- != 0;) {
    if (!may_go_to(spares_[spare], to)) continue;
    std::swap(spares_[spare], spares_[spare_count_ - 1]);
    return true;
  }
  if (std::countr_zero(free_) >= blocks_between_looks(bytes)) look_for_released_blocks();
  return free_ != 0;
}

[[gnu::hot]] BlockPool::Block BlockPool::take(WorldRank to) {
  if (spare_count_ == 0) {
    spares_wanted_ = std::min(spares_wanted_ + 1, most_spares_);
  } else {
    const Block spare = spares_[--spare_count_];
    if (may_go_to(spare, to)) return spare;
    lease_on(spare).end();
  }
  const int own = std::countr_zero(free_);
  free_ &= free_ - 1;
  return {static_cast<Number>(index(rank_) * per_rank + own), ++generations_[own]};
}

// A rank that reads more than it sends gives its spares back, one for each further block.
[[gnu::hot]] void BlockPool::keep_or_release(Block block) {
  if (spare_count_ < spares_wanted_ && may_be_held(block)) {
    spares_[spare_count_++] = block;
    return;
  }
  lease_on(block).end();
  if (spare_count_ != spares_wanted_ || spare_count_ == 0) return;
  spares_wanted_ = --spare_count_;
  lease_on(spares_[spare_count_]).end();
}

}  // namespace pms
