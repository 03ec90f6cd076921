// An ordered set of processes.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "job/process_table.hpp"

namespace pms {

enum class Comparison : std::uint8_t { same_order, same_members, different };

class Group {
 public:
  Group() = default;
  explicit Group(std::vector<WorldRank> members) : members_(std::move(members)) {}
  static Group world(int size);

  int size() const { return static_cast<int>(members_.size()); }
  WorldRank operator[](int rank) const { return members_[rank]; }
  std::span<const WorldRank> members() const { return members_; }
  std::optional<int> rank_of(WorldRank process) const;
  // For each rank of this group, its rank in `other`.
  std::vector<std::optional<int>> ranks_in(const Group& other) const;
  Comparison comparison(const Group& other) const;

  // Both throw if a rank is out of range or named twice.
  Group including(std::span<const int> ranks) const;
  Group excluding(std::span<const int> ranks) const;

  Group united_with(const Group& other) const;
  Group also_in(const Group& other) const { return filtered(other, true); }
  Group not_in(const Group& other) const { return filtered(other, false); }

  // The session that it derives from, or 0. The operations above do not pass it on.
  int session = 0;

 private:
  Group filtered(const Group& other, bool in_other) const;

  std::vector<WorldRank> members_;
};

}  // namespace pms
