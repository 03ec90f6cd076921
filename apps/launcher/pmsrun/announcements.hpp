// What the launcher says before a job starts.
#pragma once

#include "placement/mapping.hpp"

namespace pms {

// Gives the notices, and shows the hosts, the map and the choices if they are asked for. Throws if
// the ranks of this host cannot be bound as the options say.
void announce(const Mapping& mapping, const Options& options);
// For --report-pid.
void report_pid(const Options& options);

}  // namespace pms
