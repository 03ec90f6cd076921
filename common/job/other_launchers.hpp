// Launchers whose jobs this library cannot join.
#pragma once

namespace pms {

// Throws if one of them has started this process among others. Each would otherwise run as a job
// of one rank, and all would compute and write the same.
void refuse_other_launchers();
// This process is in a job, so the programs that it starts are on their own, though they inherit
// the launchers' variables.
void excuse_children();

}  // namespace pms
