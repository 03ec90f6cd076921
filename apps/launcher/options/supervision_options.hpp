// The options and variables about the ranks' streams and the job's ending.
#pragma once

#include "options/own_options.hpp"

namespace pms {

std::span<const OwnOption> supervision_options();
// Fills in what the command line has left open, from the environment and the standard streams.
void settle(Supervision& supervision);
// For the launcher whose "ranks" are the launchers of --copies.
Supervision for_copies(const Supervision& supervision);

}  // namespace pms
