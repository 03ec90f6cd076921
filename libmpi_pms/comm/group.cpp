#include "comm/group.hpp"

#include <algorithm>

#include "base/error.hpp"

namespace pms {

Group Group::world(int size) {
  std::vector<WorldRank> members(size);
  for (int rank = 0; rank < size; ++rank) members[rank] = WorldRank{rank};
  return Group(std::move(members));
}

std::optional<int> Group::rank_of(WorldRank process) const {
  const auto found = std::find(members_.begin(), members_.end(), process);
  if (found == members_.end()) return std::nullopt;
  return found - members_.begin();
}

std::vector<std::optional<int>> Group::ranks_in(const Group& other) const {
  int processes = 0;
  for (const WorldRank member : other.members_) processes = std::max(processes, index(member) + 1);
  std::vector<std::optional<int>> by_process(processes);
  for (int rank = 0; rank < other.size(); ++rank) by_process[index(other[rank])] = rank;
  std::vector<std::optional<int>> ranks(size());
  for (int rank = 0; rank < size(); ++rank) {
    const int process = index(members_[rank]);
    if (process < std::ssize(by_process)) ranks[rank] = by_process[process];
  }
  return ranks;
}

Comparison Group::comparison(const Group& other) const {
  if (members_ == other.members_) return Comparison::same_order;
  return size() == other.size() && not_in(other).size() == 0 ? Comparison::same_members
                                                             : Comparison::different;
}

Group Group::including(std::span<const int> ranks) const {
  std::vector<bool> named(size());
  std::vector<WorldRank> chosen;
  for (const int rank : ranks) {
    if (rank < 0 || rank >= size()) {
      fail(ErrorClass::rank, "rank {} is not in a group of {}", rank, size());
    }
    if (named[rank]) fail(ErrorClass::rank, "rank {} is named twice", rank);
    named[rank] = true;
    chosen.push_back(members_[rank]);
  }
  return Group(std::move(chosen));
}

Group Group::excluding(std::span<const int> ranks) const { return not_in(including(ranks)); }

Group Group::united_with(const Group& other) const {
  Group united = *this;
  const Group added = other.not_in(*this);
  united.members_.insert(united.members_.end(), added.members_.begin(), added.members_.end());
  return united;
}

Group Group::filtered(const Group& other, bool in_other) const {
  const auto ranks = ranks_in(other);
  std::vector<WorldRank> kept;
  for (int rank = 0; rank < size(); ++rank) {
    if (ranks[rank].has_value() == in_other) kept.push_back(members_[rank]);
  }
  return Group(std::move(kept));
}

}  // namespace pms
