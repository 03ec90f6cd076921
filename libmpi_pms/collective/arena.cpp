#include "collective/arena.hpp"

namespace pms {

// No process uses a context twice, so the first member's names the communicator.
std::optional<Arena> Arena::join(const Communicator& comm, const Level& host,
                                 std::uint32_t number) {
  if (host.size() == 1) return std::nullopt;
  const ArenaPool::Key key{static_cast<std::uint32_t>(comm.group()[host[0]]),
                           static_cast<std::uint32_t>(comm.context_of(host[0])), number};
  ArenaPool::Record* record = comm.messenger().capabilities().arenas->join(
      key, host.own(), host.size(), sizeof(ArenaHeader) + 2 * sizeof(RankSlot) * host.size());
  if (record == nullptr) return std::nullopt;
  return Arena(comm, host, record);
}

Arena::Arena(const Communicator& comm, const Level& host, ArenaPool::Record* record)
    : messenger_(comm.messenger()),
      record_(record, {messenger_.capabilities().arenas}),
      rank_(host.own()) {
  for (int member = 0; member < host.size(); ++member)
    members_.push_back(comm.group()[host[member]]);
}

}  // namespace pms
