#include "io/view.hpp"

#include <algorithm>

#include "base/error.hpp"
#include "datatype/pieces.hpp"

namespace pms {
namespace {

void append(std::vector<Extent>& extents, Extent next) {
  if (extents.empty() || extents.back().end() != next.offset) return extents.push_back(next);
  extents.back().bytes += next.bytes;
}

std::int64_t checked_offset(std::int64_t base, std::int64_t distance) {
  std::int64_t offset = 0;
  if (__builtin_add_overflow(base, distance, &offset) || offset >= end_of_data)
    fail(ErrorClass::argument, "the position is past the largest offset of a file, 2^62");
  return offset;
}

}  // namespace

View::View(std::int64_t start, const Datatype& tile)
    : start_(checked_offset(start, 0)), stride_(tile.extent()) {
  all_pieces({.count = 1, .item = &tile.layout()}, 0, [this](Bounds piece) {
    append(pieces_, {piece.lower, piece.extent()});
    return true;
  });
  for (const Extent& piece : pieces_)
    ends_.push_back((ends_.empty() ? 0 : ends_.back()) + piece.bytes);
  if (!pieces_.empty() &&
      (pieces_.front().offset < -start_ || !std::ranges::is_sorted(pieces_, {}, &Extent::offset))) {
    fail(ErrorClass::type,
         "the displacements of a file type must not fall, or lead before the file's start");
  }
}

std::int64_t View::offset_of(std::int64_t position) const {
  if (pieces_.empty()) return start_;
  const std::int64_t inside = position % ends_.back();
  const auto piece = std::ranges::upper_bound(ends_, inside) - ends_.begin();
  return checked_offset(checked_offset(start_, checked_product(position / ends_.back(), stride_)),
                        pieces_[piece].end() - (ends_[piece] - inside));
}

std::vector<Extent> View::extents(std::int64_t position, std::int64_t bytes) const {
  if (bytes == 0) return {};
  offset_of(checked_offset(position, bytes));
  if (stride_ <= 0 && position + bytes > ends_.back())
    fail(ErrorClass::type, "the access passes the end of a file type whose extent is {}", stride_);
  if (pieces_.size() == 1 && pieces_.front().bytes == stride_)
    return {{offset_of(position), bytes}};
  std::vector<Extent> extents;
  for (const std::int64_t end = position + bytes; position < end;) {
    const std::int64_t inside = position % ends_.back();
    const std::int64_t length =
        std::min(*std::ranges::upper_bound(ends_, inside) - inside, end - position);
    append(extents, {offset_of(position), length});
    position += length;
  }
  return extents;
}

std::int64_t View::position_at(std::int64_t offset) const {
  if (pieces_.empty() || offset <= offset_of(0)) return 0;
  std::int64_t low = 0;
  const std::int64_t tiles = stride_ > 0 ? (offset - offset_of(0)) / stride_ + 1 : 1;
  for (std::int64_t high = tiles * ends_.back(); low < high;) {
    const std::int64_t middle = low + (high - low) / 2;
    offset_of(middle) < offset ? low = middle + 1 : high = middle;
  }
  return low;
}

}  // namespace pms
