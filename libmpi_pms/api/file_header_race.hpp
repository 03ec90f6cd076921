// A head start for rank 0, after a file with a header has been written.
//
// Grid closes such a file and passes up to four barriers. Then rank 0 puts the checksum into the
// header, and with no further barrier all ranks may read it back. Open MPI's barrier on 4 to 7
// ranks happens to let rank 0 out first, whereas ours lets out the rank that came last. With those
// ranks on two busy cores, the pause cut the lost races of an imitation from 56 in 60 to at most 3.
#pragma once

#include <chrono>
#include <thread>

#include "api/entry.hpp"

namespace pms::api {

[[gnu::visibility("hidden")]] inline int head_starts_left = 0;

inline void note_file_with_header() { head_starts_left = 4; }

// At the end of MPI_Barrier.
inline void give_head_start(int rank) {
  if (head_starts_left == 0) [[likely]]
    return;
  --head_starts_left;
  const GlobalLock::Released released;
  if (rank != 0) std::this_thread::sleep_for(std::chrono::milliseconds(1));
}

}  // namespace pms::api
