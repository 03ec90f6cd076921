// What the procedures such as MPI_Isend_fts need, which the module mpi calls with descriptors.
// Programs for MPICH's interface carry this code, so it uses no library.
#pragma once

#include <cstddef>

#include "fortran/descriptor.hpp"

namespace pms::fortran {

// Whether the first address says all: the array has no gaps, and is not the compiler's own copy.
inline bool is_plain(const ArrayDescriptor& array) {
  bool has_gaps = false, is_copy = true;
  std::ptrdiff_t elements = 1;
  for (const ArrayDescriptor::Dimension& dimension : array.dimensions()) {
    if (dimension.extent() <= 0) return true;
    has_gaps = has_gaps || (dimension.extent() > 1 && dimension.stride != elements);
    is_copy = is_copy && dimension.lower == 0;
    elements *= dimension.extent();
  }
  return array.rank == 0 ||
         !(has_gaps || is_copy || array.span > static_cast<std::ptrdiff_t>(array.element_bytes));
}

// Prepares the descriptor for a procedure of MPICH's mpi_f08, which has other sentinels.
ArrayDescriptor* for_mpich(ArrayDescriptor* array);

}  // namespace pms::fortran
