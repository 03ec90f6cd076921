// The blocks of shared memory that carry long payloads.
//
// Each rank owns some, and lends one out with a frame. It is free again once a reader has released
// it. The same few are used again and again, so they stay in the cache.
//
// A block that a rank has just read is in its own cache, and so is the cheapest one for it to
// write. So a rank that has sent blocks keeps as many of those that it reads, as spares to send in
// place of free ones. Another rank's block goes only back to its owner: if blocks wandered, every
// rank would in time need page tables for them all.
#pragma once

#include "base/copy.hpp"
#include "choices/messages.hpp"
#include "fabric/link.hpp"

namespace pms {

class BlockPool {
 public:
  static constexpr std::size_t block_bytes = 32 * 1024UL;

  // Counts through the blocks of all ranks.
  enum class Number : std::uint32_t {};
  static constexpr Number none{UINT32_MAX};
  struct Block {
    Number number = none;
    std::uint8_t generation = 0;
  };

  // The two parts of its memory. The first must start as zeros, and the second at a page.
  static std::size_t bytes_of_releases(std::size_t ranks) { return ranks * sizeof(Releases); }
  static std::size_t bytes_of_blocks(std::size_t ranks) {
    return ranks * per_rank * block_bytes + staging_offset;
  }
  BlockPool(std::byte* releases, std::byte* blocks, WorldRank rank, bool is_crowded)
      : releases_(reinterpret_cast<Releases*>(releases)),
        blocks_(blocks),
        rank_(rank),
        is_crowded_(is_crowded) {}

  // A payload that fits one page lies in one, since each page costs a miss in the TLB.
  std::byte* payload(Number number, std::size_t bytes) const {
    return blocks_ + static_cast<std::size_t>(number) * block_bytes +
           (bytes <= page_size ? page_size : staging_offset);
  }

  // For a payload of that size. If so, take() may follow.
  bool has_block_for(WorldRank to, std::size_t bytes);
  Block take(WorldRank to);

  // A reader calls one of these. The lease is empty if the block may not be held.
  Lease lease(Block block) const { return may_be_held(block) ? lease_on(block) : Lease(); }
  void keep_or_release(Block block);

 private:
  static constexpr unsigned per_rank = 64;

  // For each of a rank's blocks, the last generation that has been released.
  struct alignas(line_pair) Releases {
    std::array<std::atomic<std::uint8_t>, per_rank> generations;
  };

  // Half of a rank's blocks cannot, so unwanted messages never slow down wanted ones much.
  static bool may_be_held(Block block) {
    return static_cast<unsigned>(block.number) % per_rank < per_rank / 2;
  }
  bool may_go_to(Block block, WorldRank to) const {
    const auto owner = static_cast<WorldRank>(static_cast<unsigned>(block.number) / per_rank);
    return owner == to || owner == rank_;
  }
  Lease lease_on(Block block) const {
    const auto number = static_cast<unsigned>(block.number);
    return {releases_[number / per_rank].generations[number % per_rank], block.generation};
  }
  // Looking costs a cache miss, so a sender first works through several. Long payloads, and ranks
  // that share a core, go through fewer, so that the blocks stay in the cache.
  int blocks_between_looks(std::size_t bytes) const {
    if (is_crowded_) return cycled_ / 2;
    return bytes <= 2 * page_size ? 2 * cycled_ : cycled_;
  }
  void look_for_released_blocks();

  Releases* releases_;
  std::byte* blocks_;
  WorldRank rank_;
  bool is_crowded_;
  int cycled_ = static_cast<int>(message_choices().cycled_blocks());
  // Where ranks share cores, the search for a spare costs as much as it saves.
  unsigned most_spares_ = is_crowded_ ? 0 : message_choices().spare_blocks();
  std::uint64_t free_ = ~std::uint64_t{0};  // As last seen; more may have come back.
  unsigned spare_count_ = 0, spares_wanted_ = 0;
  std::array<Block, per_rank / 2> spares_;
  std::array<std::uint8_t, per_rank> generations_{};
};

}  // namespace pms
