// Rank 0 takes a block from its host's heap, and tells the others where it is.
#include "collective/team_memory.hpp"

#include <algorithm>
#include <cerrno>
#include <cstring>

#include "base/shared_heap.hpp"
#include "base/system.hpp"
#include "collective/distribution.hpp"

namespace pms {

std::optional<SharedMemory> map_on_every_rank(Team& team, std::size_t bytes,
                                              std::string* shortage) {
  constexpr int mapped = -1;
  const Team::Internal internal(team);
  const int heap = team.messenger().job().heap_file();
  HeapBlock block{bytes};
  std::optional<SharedMemory> memory;
  int outcome = mapped;
  const auto keep = [&](std::optional<SharedMemory> attempt) {
    if (attempt) {
      memory.emplace(std::move(*attempt));
    } else {
      outcome = errno;
    }
  };
  if (team.rank() == 0) keep(allocate_block(heap, block));
  broadcast(team, {&block, sizeof block}, 0);
  if (team.rank() != 0) keep(attach_block(heap, block));

  const std::vector<int> outcomes = from_every_rank(team, outcome);
  const auto worst = std::ranges::max_element(outcomes);
  if (*worst == mapped) return memory;
  if (*worst != 0 && shortage != nullptr) {
    *shortage =
        formatted("rank {} cannot map {} bytes of shared memory: {}{}", worst - outcomes.begin(),
                  bytes, std::strerror(*worst), advice_on_limits(*worst));
  }
  return std::nullopt;
}

}  // namespace pms
