// What a rank costs the machine.
#pragma once

#include "torus.hpp"

namespace bench {

// The most that any rank uses while all wait for one that sleeps.
double idle_percent_of_a_core(const Torus& torus);
// The most that any rank's peak memory grows while rank 0 ignores millions of small messages.
double flood_mebibytes(const Torus& torus);
// The mean of the ranks' private memory, page tables and share of shared memory, after halos, a
// reduction and an all-to-all.
double mebibytes_per_rank(const Torus& torus);
// The share of a nonblocking halo's time in MPI that goes, if the ranks sleep for twenty times as
// long before they wait. They sleep because a copy needs a core, which computing would take.
double percent_hidden(const Torus& torus, int bytes);

}  // namespace bench
