// Memory that all the ranks of a team map.
#pragma once

#include "base/shared_memory.hpp"
#include "collective/team.hpp"

namespace pms {

// Collective. The memory holds zeros. All ranks get nothing if any of them cannot map it, as when
// they are on different hosts. If a rank's system has refused it, `shortage` says why.
std::optional<SharedMemory> map_on_every_rank(Team& team, std::size_t bytes,
                                              std::string* shortage = nullptr);

}  // namespace pms
