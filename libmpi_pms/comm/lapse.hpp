// A lapse is a breach of the standard that an MPI lets pass and that does no harm, so programs for
// that MPI have it. Only --strict refuses it then. docs/compatibility.md lists them.
#pragma once

namespace pms {

enum class Lapse : unsigned char { of_open_mpi, of_mpich, of_both };

// Whose lapses pass in this process.
[[gnu::visibility("hidden")]] inline bool passes_open_mpis = true, passes_mpichs = true;

inline bool lets_pass(Lapse lapse) {
  return (lapse != Lapse::of_mpich && passes_open_mpis) ||
         (lapse != Lapse::of_open_mpi && passes_mpichs);
}

}  // namespace pms
