// Fortran's MPI_IN_PLACE and the like, which are known by the addresses of their common blocks.
//
// Every Fortran library defines those blocks. The dynamic linker merges them only within one lookup
// scope, so libraries that are opened with RTLD_LOCAL may each use a copy of their own.
#pragma once

#include <array>
#include <string_view>

#include "mpi.h"
#include "sentinel_blocks.h"

namespace pms::fortran {

// The ones that a supported call takes. `no_status` is either of the two for statuses.
enum class Sentinel { none, bottom, in_place, automatic, unweighted, weights_empty, no_status };

struct SentinelBlock {
  std::string_view symbol;  // Without the underscores that a compiler adds.
  Sentinel sentinel;
  int offset = 0;  // In integers.
};
#define PMS_SENTINEL(symbol, sentinel, offset) SentinelBlock{#symbol, Sentinel::sentinel, offset},
inline constexpr std::array sentinel_blocks{PMS_SENTINELS(PMS_SENTINEL)};

// Knows the copies of all libraries that are loaded now.
Sentinel sentinel_at(const void* address);

inline void* to_buffer(void* address) {
  switch (sentinel_at(address)) {
    case Sentinel::bottom: return MPI_BOTTOM;
    case Sentinel::in_place: return MPI_IN_PLACE;
    case Sentinel::automatic: return MPI_BUFFER_AUTOMATIC;
    default: return address;
  }
}

inline int* to_weights(MPI_Fint* address) {
  switch (sentinel_at(address)) {
    case Sentinel::unweighted: return MPI_UNWEIGHTED;
    case Sentinel::weights_empty: return MPI_WEIGHTS_EMPTY;
    default: return address;
  }
}

}  // namespace pms::fortran
