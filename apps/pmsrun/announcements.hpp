// What the launcher says before a job starts.
#pragma once

#include "pmsrun/allotment.hpp"

namespace pms {

// Gives the notices, and shows the hosts and the map if they are asked for. Throws if the ranks of
// this host cannot be bound as the options say.
void announce(const Allotment& allotment, const Options& options);
// For --report-pid.
void report_pid(const Options& options);

}  // namespace pms
