// Standard input, which belongs to rank 0.
#pragma once

#include "base/descriptor.hpp"

namespace pms {

// A file or a pipe is handed over as it is. A terminal lets only its foreground process group read,
// and each rank has a group of its own, so a thread copies from it for as long as the launcher
// runs.
Descriptor input_for_rank_0();
Descriptor empty_input();
// The input again from its start, if it is a file; otherwise an empty one.
Descriptor input_again();

// If the launcher was started with a standard stream closed, the next file opened would pose as it.
void fill_closed_streams();

}  // namespace pms
