#include "fabric/board.hpp"

namespace pms {
namespace {

std::size_t board_bytes(int ranks) { return sizeof(Board) + 2 * sizeof(Seat) * ranks; }

}  // namespace

std::size_t BoardShelf::bytes_for(int ranks) {
  return round_up(board_bytes(ranks) * boards_per_rank * ranks, page_size);
}

Board& BoardShelf::board(WorldRank owner, int number) const {
  const std::size_t position = index(owner) * boards_per_rank + number;
  return *reinterpret_cast<Board*>(memory_ + position * board_bytes(ranks_));
}

int BoardShelf::claim(WorldRank owner, int members) const {
  for (int number = world_board + 1; number < boards_per_rank; ++number) {
    Board& candidate = board(owner, number);
    if (candidate.users != 0) continue;
    candidate.users = members;
    candidate.arrivals = 0;
    candidate.result.round = 0;
    for (int member = 0; member < members; ++member) {
      for (const std::uint32_t round : {0, 1}) candidate.seat(member, members, round).round = 0;
      candidate.seat(member, members, 0).core_arrivals = 0;
    }
    return number;
  }
  return no_board;
}

}  // namespace pms
