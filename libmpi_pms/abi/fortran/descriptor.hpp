// What gfortran passes for a buffer of mpi_f08, which is TYPE(*), DIMENSION(..).
//
// This is the compiler's own descriptor, and not that of ISO_Fortran_binding.h. The standard's
// profiling names are not BIND(C), and MPICH's binaries pass this one too. Besides, gfortran 12 and
// 14 leave the strides of a C descriptor undefined for an array that `a = pack(...)` has allocated.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

namespace pms::fortran {

struct ArrayDescriptor {
  static constexpr int highest_rank = 15;
  static constexpr std::int8_t integer = 1, logical = 2, real = 3, complex = 4, character = 6;
  // A `version` by which our own module says that lower bounds of 0 mean a copy.
  static constexpr int marks_temporaries = 0x504d53;

  struct Dimension {
    // May be negative for an empty array, and for the last dimension of one of assumed size.
    std::ptrdiff_t extent() const { return upper - lower + 1; }

    std::ptrdiff_t stride;  // In spans.
    std::ptrdiff_t lower;
    std::ptrdiff_t upper;
  };

  std::span<const Dimension> dimensions() const {
    return {first_dimensions.data(), static_cast<std::size_t>(rank)};
  }

  void* first;
  std::ptrdiff_t offset;
  std::size_t element_bytes;
  int version;
  std::uint8_t rank;
  std::int8_t type;
  std::int16_t attribute;
  std::ptrdiff_t span;                                   // May be undefined; see span.cpp.
  std::array<Dimension, highest_rank> first_dimensions;  // Only `rank` of them exist.
};

// The bytes that a stride of 1 stands for. Throws if nothing shows whether a long `span` is meant.
std::ptrdiff_t span_of(const ArrayDescriptor& array);

}  // namespace pms::fortran
