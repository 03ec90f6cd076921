// Keeps a process to one binary interface.
//
// All faces export the same names. So a library that was built for one interface may be bound to
// another's face, which would take its handles for its own. Once a face has started, the calls of
// each such library lead to a function that ends the job and names it. A library that is only
// loaded, and calls no MPI, does no harm.
#pragma once

#include <cstdint>

namespace pms::api {

enum class Interface : std::uint8_t { none, open_mpi, mpich, standard };

// Throws if the face of another interface has started in this process.
void start_interface(Interface interface);

}  // namespace pms::api
