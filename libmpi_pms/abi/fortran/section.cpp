#include "fortran/section.hpp"

#include <algorithm>

#include "base/error.hpp"
#include "datatype/pieces.hpp"

namespace pms::fortran {
namespace {

const DatatypePtr& one_byte() {
  static const auto& type = *new DatatypePtr(Datatype::basic(1, 1));
  return type;
}

}  // namespace

Section::Section(const ArrayDescriptor& array) : piece_bytes_(array.element_bytes) {
  const std::ptrdiff_t span = span_of(array);
  for (const ArrayDescriptor::Dimension& dimension : array.dimensions()) {
    if (dimension.extent() <= 0 || array.element_bytes == 0) {
      piece_bytes_ = 0;
      levels_ = 0;
      return;
    }
    const Level next{static_cast<std::size_t>(dimension.extent()), dimension.stride * span};
    if (next.count == 1) continue;
    if (levels_ == 0 && next.stride == static_cast<std::ptrdiff_t>(piece_bytes_)) {
      piece_bytes_ *= next.count;
    } else if (Level* last = levels_ > 0 ? &level_[levels_ - 1] : nullptr;
               last != nullptr &&
               next.stride == static_cast<std::ptrdiff_t>(last->count) * last->stride) {
      last->count *= next.count;
    } else {
      level_[levels_++] = next;
    }
  }
}

std::size_t Section::block_bytes(int level) const {
  std::size_t bytes = piece_bytes_;
  for (int below = 0; below < level; ++below) bytes *= level_[below].count;
  return bytes;
}

void Section::check_room(std::size_t count, const Datatype& type) const {
  const std::ptrdiff_t last =
      checked_product(static_cast<std::ptrdiff_t>(count) - 1, type.extent());
  const auto room = static_cast<std::ptrdiff_t>(bytes());
  if (type.true_bounds().lower < -std::min<std::ptrdiff_t>(last, 0) ||
      type.true_bounds().upper > room - std::max<std::ptrdiff_t>(last, 0)) {
    fail(ErrorClass::count, "{} elements of this datatype do not fit an array section of {} bytes",
         count, room);
  }
}

std::ptrdiff_t Section::offset_of(std::size_t position) const {
  auto offset = static_cast<std::ptrdiff_t>(position % piece_bytes_);
  std::size_t blocks = position / piece_bytes_;
  for (int level = 0; level < levels_; ++level) {
    offset += static_cast<std::ptrdiff_t>(blocks % level_[level].count) * level_[level].stride;
    blocks /= level_[level].count;
  }
  return offset;
}

// As many blocks of the highest level as fit, then of the next, and at last part of a piece.
DatatypePtr Section::leading(std::size_t bytes) const {
  std::vector<DatatypePtr> blocks{Datatype::contiguous(piece_bytes_, one_byte())};
  for (int level = 0; level + 1 < levels_; ++level) {
    blocks.push_back(Datatype::vector(level_[level].count, 1, level_[level].stride, blocks.back()));
  }
  Datatype::Builder builder;
  std::size_t position = 0;
  for (int level = levels_ - 1; level >= 0; --level) {
    const std::size_t count = (bytes - position) / block_bytes(level);
    builder.add(offset_of(position), count, level_[level].stride, blocks[level]);
    position += count * block_bytes(level);
  }
  return builder.add(offset_of(position), bytes - position, one_byte()).finish();
}

DatatypePtr Section::select(std::size_t count, const Datatype& type) const {
  check_room(count, type);
  if (type.is_dense()) return leading(count * type.size());
  Datatype::Builder builder;
  all_pieces(Run::repeat(type.layout(), count, type.extent()), 0, [&](Bounds positions) {
    for (std::size_t at = positions.lower, end = positions.upper; at < end;) {
      const std::size_t bytes = std::min(end - at, piece_bytes_ - at % piece_bytes_);
      builder.add(offset_of(at), bytes, one_byte());
      at += bytes;
    }
    return true;
  });
  return builder.finish();
}

DatatypePtr Section::select_partition(std::size_t partitions, std::size_t count,
                                      const Datatype& type) const {
  DatatypePtr first = select(count, type);
  if (partitions == 1) return first;
  const std::ptrdiff_t elements =
      checked_product(static_cast<std::ptrdiff_t>(partitions), static_cast<std::ptrdiff_t>(count));
  check_room(elements, type);
  // All partitions have one shape if each is whole blocks of the highest level that they reach.
  const std::ptrdiff_t distance = static_cast<std::ptrdiff_t>(count) * type.extent();
  const std::size_t end = (elements - 1) * type.extent() + type.true_bounds().upper;
  int top = levels_ - 1;
  while (top >= 0 && end <= block_bytes(top)) --top;
  if (distance < 0 || (top >= 0 && distance % block_bytes(top) != 0)) {
    fail(ErrorClass::buffer,
         "the partitions of this array section differ in shape; give each a multiple of {} bytes",
         block_bytes(std::max(top, 0)));
  }
  return Datatype::resized(first, {0, offset_of(distance)});
}

}  // namespace pms::fortran
