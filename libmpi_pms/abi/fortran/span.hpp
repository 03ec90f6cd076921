// The bytes that a stride of 1 stands for in a descriptor.
//
// That is the size of an element, except for a pointer to one component of each structure, where it
// is the size of the structure. The descriptor's `span` says so. But for an array that an intrinsic
// has allocated, as in `a = pack(...)`, gfortran 13 and later pass whatever was in memory there.
#pragma once

#include <cstddef>

#include "fortran/descriptor.hpp"

namespace pms::fortran {

// For a span that is longer than an element. Throws if nothing shows whether it is meant.
std::ptrdiff_t checked_span(const ArrayDescriptor& array);

inline std::ptrdiff_t span_of(const ArrayDescriptor& array) {
  const auto element = static_cast<std::ptrdiff_t>(array.element_bytes);
  return array.rank == 0 || array.span <= element ? element : checked_span(array);
}

}  // namespace pms::fortran
