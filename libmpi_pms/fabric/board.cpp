#include "fabric/board.hpp"

namespace pms {
namespace {

std::size_t board_bytes(int ranks) { return sizeof(Board) + 2 * sizeof(Seat) * ranks; }

std::size_t start_of_rings(int ranks) {
  return round_up(board_bytes(ranks) * BoardShelf::boards_per_rank * ranks, page_size);
}

}  // namespace

std::size_t BoardShelf::bytes_for(int ranks) {
  return start_of_rings(ranks) + sizeof(Board::Ring) * rings_per_rank * ranks;
}

Board& BoardShelf::board(WorldRank owner, int number) const {
  const std::size_t position = index(owner) * boards_per_rank + number;
  return *reinterpret_cast<Board*>(memory_ + position * board_bytes(ranks_));
}

Board::Ring* BoardShelf::ring(WorldRank owner, int number) const {
  if (number >= rings_per_rank) return nullptr;
  auto* rings = reinterpret_cast<Board::Ring*>(memory_ + start_of_rings(ranks_));
  return &rings[index(owner) * rings_per_rank + number];
}

int BoardShelf::claim(WorldRank owner, int members) const {
  for (int number = world_board + 1; number < boards_per_rank; ++number) {
    Board& candidate = board(owner, number);
    if (candidate.users != 0) continue;
    candidate.users = members;
    candidate.arrivals = 0;
    candidate.result.round = 0;
    candidate.posted = 0;
    for (int member = 0; member < members; ++member) {
      for (const std::uint32_t round : {0, 1}) candidate.seat(member, members, round).round = 0;
      candidate.seat(member, members, 0).core_arrivals = 0;
      candidate.seat(member, members, 0).bookmark = 0;
    }
    return number;
  }
  return no_board;
}

}  // namespace pms
