// The memory that a communicator's ranks on one host share, for collectives without messages.
#pragma once

#include "collective/levels.hpp"
#include "fabric/arena_layout.hpp"
#include "fabric/arena_pool.hpp"

namespace pms {

class Arena {
 public:
  // A communicator has one for its blocking calls, one for its nonblocking ones, and one for each
  // persistent request. `number` tells them apart. Empty, for all members, if there is no room.
  static std::optional<Arena> join(const Communicator& comm, const Level& host,
                                   std::uint32_t number);
  Arena(Arena&&) = default;
  Arena& operator=(Arena&&) = delete;
  ~Arena() = default;

  Messenger& messenger() const { return messenger_; }
  // Among the members.
  int rank() const { return rank_; }
  int size() const { return static_cast<int>(members_.size()); }
  std::span<const WorldRank> members() const { return members_; }

  ArenaHeader& header() const { return *reinterpret_cast<ArenaHeader*>(record_.get() + 1); }
  RankSlot& slot(int member, std::uint32_t round) const {
    return reinterpret_cast<RankSlot*>(&header() + 1)[round % 2 * size() + member];
  }
  // Null, for all members, if there is no room.
  std::byte* part(ArenaPool::Part which, std::size_t bytes) const {
    return record_.get_deleter().pool->part(*record_, which, bytes);
  }

  void wake(std::span<const WorldRank> ranks) const {
    for (const WorldRank rank : ranks) messenger_.wake(rank);
  }

 private:
  struct Leave {
    void operator()(ArenaPool::Record* record) const { pool->leave(*record); }
    const ArenaPool* pool;
  };

  Arena(const Communicator& comm, const Level& host, ArenaPool::Record* record);

  Messenger& messenger_;
  std::unique_ptr<ArenaPool::Record, Leave> record_;
  int rank_;
  std::vector<WorldRank> members_;
};

}  // namespace pms
