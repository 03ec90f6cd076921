// Where the elements of an array section lie.
//
// A count and a datatype apply to a section as if its elements had been copied to a contiguous
// array. An offset in that imagined array is called a position here.
#pragma once

#include "datatype/datatype.hpp"
#include "fortran/descriptor.hpp"

namespace pms::fortran {

class Section {
 public:
  // Throws if the descriptor leaves it open.
  explicit Section(const ArrayDescriptor& array);

  bool is_contiguous() const { return levels_ == 0; }
  // Unknown for an array of assumed size, which is contiguous.
  std::size_t bytes() const { return block_bytes(levels_); }
  // Of the contiguous stretch that it begins with.
  std::size_t piece_bytes() const { return piece_bytes_; }

  // Each gives a datatype that starts at the first element, or throws if the section is too short.
  DatatypePtr whole() const { return leading(bytes()); }
  DatatypePtr select(std::size_t count, const Datatype& type) const;
  // For the first partition, with the distance to the next as its extent.
  DatatypePtr select_partition(std::size_t partitions, std::size_t count,
                               const Datatype& type) const;

 private:
  // Repeats the block that the levels below it make. The lowest repeats a piece.
  struct Level {
    std::size_t count;
    std::ptrdiff_t stride;
  };

  std::size_t block_bytes(int level) const;
  void check_room(std::size_t count, const Datatype& type) const;
  std::ptrdiff_t offset_of(std::size_t position) const;
  DatatypePtr leading(std::size_t bytes) const;

  std::size_t piece_bytes_;
  int levels_ = 0;
  std::array<Level, ArrayDescriptor::highest_rank> level_;
};

}  // namespace pms::fortran
