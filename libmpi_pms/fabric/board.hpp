// Shared memory on which the members of one communicator meet for some collectives, with no
// messages at all. collective/ has the rules; this file has the furniture.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>

#include "base/doorbell.hpp"
#include "base/shared_memory.hpp"
#include "job/roster.hpp"

namespace pms {

struct alignas(line_pair) Seat {
  static constexpr std::size_t capacity = 240;

  std::atomic<std::uint32_t> round;          // Written last: the round that `data` belongs to.
  std::atomic<std::uint32_t> core_arrivals;  // On the even seat of a core's first member.
  std::atomic<std::uint64_t> bookmark;       // On the even seat: how far it has read the ring.
  alignas(std::max_align_t) std::array<std::byte, capacity> data;
};

struct Board {
  // For broadcasts. It lies apart from the board, and fits a core's cache.
  using Ring = std::array<std::byte, 512 * 1024UL>;

  // Each member has a seat for even rounds and one for odd rounds. They follow this header.
  Seat& seat(int member, int members, std::uint32_t round) {
    return reinterpret_cast<Seat*>(this + 1)[round % 2 * members + member];
  }

  alignas(line_pair) std::atomic<std::uint32_t> users;  // Members that have not yet let it go.
  alignas(line_pair) std::atomic<std::uint32_t> arrivals;
  Seat result;
  alignas(line_pair) std::atomic<std::uint64_t> posted;  // Bytes ever put in the ring.
  std::atomic<int> held_up;  // One more than the member that waits for room there, or 0.
};

struct alignas(line_pair) RankBell {
  Doorbell doorbell;
};

// Every rank owns a few boards and hands them out to the communicators in which it is rank 0.
class BoardShelf {
 public:
  static constexpr int boards_per_rank = 16;
  static constexpr int rings_per_rank = 4;
  static constexpr int world_board = 0;  // Of rank 0. It needs no claim.
  static constexpr int no_board = -1;

  static std::size_t bytes_for(int ranks);
  BoardShelf(std::byte* memory, RankBell* bells, int ranks)
      : memory_(memory), bells_(bells), ranks_(ranks) {}

  Board& board(WorldRank owner, int number) const;
  // Null unless the board is among its owner's first few.
  Board::Ring* ring(WorldRank owner, int number) const;
  // Clears one of the caller's own boards for `members` users. Returns its number, or `no_board`.
  int claim(WorldRank owner, int members) const;
  void wake(WorldRank rank) const { bells_[index(rank)].doorbell.ring(); }

 private:
  std::byte* memory_;
  RankBell* bells_;
  int ranks_;
};

}  // namespace pms
