// The exchanges between neighbours that lattice codes make.
#pragma once

#include "pattern.hpp"

namespace bench {

std::vector<Pattern> exchanges();

// A nonblocking halo, with `interior` between its start and its wait. Returns the seconds that
// this rank has spent in MPI.
double halo_around(Payload& payload, const Operation& interior);

}  // namespace bench
