#include "fabric/collective_segment.hpp"

namespace pms {
namespace {

std::size_t segment_bytes(int ranks) {
  return sizeof(CollectiveSegment) + 2 * sizeof(RankSlot) * ranks;
}

std::size_t start_of_rings(int ranks) {
  return round_up(segment_bytes(ranks) * SegmentPool::segments_per_rank * ranks, page_size);
}

}  // namespace

std::size_t SegmentPool::bytes_for(int ranks) {
  return start_of_rings(ranks) + sizeof(CollectiveSegment::Ring) * rings_per_rank * ranks;
}

CollectiveSegment& SegmentPool::segment(WorldRank owner, int number) const {
  const std::size_t position = index(owner) * segments_per_rank + number;
  return *reinterpret_cast<CollectiveSegment*>(memory_ + position * segment_bytes(ranks_));
}

CollectiveSegment::Ring* SegmentPool::ring(WorldRank owner, int number) const {
  if (number >= rings_per_rank) return nullptr;
  auto* rings = reinterpret_cast<CollectiveSegment::Ring*>(memory_ + start_of_rings(ranks_));
  return &rings[index(owner) * rings_per_rank + number];
}

int SegmentPool::claim(WorldRank owner, int members, Use use) const {
  for (int turn = world_segment + 1; turn < segments_per_rank; ++turn) {
    // The first ones have rings.
    const int number = use == Use::broadcasts_too ? turn : segments_per_rank - turn;
    CollectiveSegment& candidate = segment(owner, number);
    if (candidate.users != 0) continue;
    candidate.users = members;
    candidate.arrivals = 0;
    candidate.result.round = 0;
    candidate.posted = 0;
    for (int member = 0; member < members; ++member) {
      for (const std::uint32_t round : {0, 1}) candidate.slot(member, members, round).round = 0;
      candidate.slot(member, members, 0).group_arrivals = 0;
      candidate.slot(member, members, 0).read_position = 0;
    }
    return number;
  }
  return no_segment;
}

}  // namespace pms
