// Datatypes for part of a multi-dimensional array. Each spans the whole array.
#pragma once

#include <span>

#include "datatype/datatype.hpp"

namespace pms {

// On one axis of length `extent`: `block` indices from `start`, and again every `period` (if that
// is not zero) to the end of the axis, where the last block may be cut short.
struct AxisSelection {
  std::ptrdiff_t extent;
  std::ptrdiff_t start;
  std::ptrdiff_t block;
  std::ptrdiff_t period;
};

// The axes are given fastest first.
DatatypePtr array_part(std::span<const AxisSelection> axes, DatatypePtr element);

}  // namespace pms
