// The values of --map-by, --bind-to and --rank-by, as Open MPI 4.1, 5.0 and Hydra spell them.
#pragma once

#include "options/own_options.hpp"

namespace pms {

void take_map_by(const Given& given);
void take_bind_to(const Given& given);
void take_rank_by(const Given& given);
// Reconciles --rank-by with --map-by, in whichever order they came.
void settle_ranking(CommandLine& line);

}  // namespace pms
