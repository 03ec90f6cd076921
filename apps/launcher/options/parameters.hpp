// Open MPI's MCA parameters and Hydra's variables, which stand in for options.
#pragma once

#include "options/command_line.hpp"

namespace pms {

// Fills in what the options have left open. The first of these to give a value wins: --mca, the
// environment, the files of --tune, and the user's mca-params.conf. Those from --mca and --tune are
// put into the environment as OMPI_MCA_NAME, where the ranks and settle() find them.
void apply_parameters(CommandLine& line);

}  // namespace pms
