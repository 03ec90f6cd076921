// System calls that a container's seccomp filter may deny.
//
// Most failures are told where they happen. The calls here are tried beforehand, because their
// failure would pass for a wait that is not over yet, or would happen where it cannot be told.
#pragma once

namespace pms {

// Each throws an error that names the first call that is denied.
void require_process_calls();  // With which a launcher starts, watches and ends processes.
void require_socket_calls();

// hwloc would try sched_getaffinity() for ever.
bool can_read_affinity();

}  // namespace pms
